//! Sweeps and their result files: nothing is lost, and no trial counts twice.

use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use crate::common::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

const TASKS: &str =
    "--network chain:d=5 --network grid:n=16 --protocol decay:repeats=4 --protocol gd:k=3,repeats=3 --seed 4";

fn summary(folder: &Path, files: &str) -> Value {
    json(folder, &format!("summary {files}"))
}

fn stderr(folder: &Path, words: &str) -> String {
    let output = command(folder, words).output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr).into_owned();
    succeeded(output);
    text
}

/// What `run` gives for each of `TASKS`.
fn runs(trials: u64) -> Value {
    let tasks = ["chain:d=5", "grid:n=16"]
        .into_iter()
        .flat_map(|network| ["decay:repeats=4", "gd:k=3,repeats=3"].map(|protocol| (network, protocol)));
    let run = |(network, protocol)| format!("run --network {network} --protocol {protocol} --seed 4 --trials {trials}");
    tasks.map(|task| results(json(Path::new("."), &run(task)))).collect()
}

#[test]
fn a_sweep_is_its_runs_and_goes_on_where_it_ended() {
    let folder = folder(&[]);
    let sweep =
        |trials: u64| stderr(folder.path(), &format!("sweep {TASKS} --trials {trials} --threads 3 --out r.jsonl"));
    for (trials, added) in [(700, 2800), (701, 4), (30_000, 4 * 29_299)] {
        assert!(sweep(trials).contains(&format!("added {added} trials")));
        assert_eq!(summary(folder.path(), "r.jsonl"), runs(trials));
    }
    let before = fs::read(folder.path().join("r.jsonl")).unwrap();
    assert!(sweep(30_000).contains("added 0 trials") && sweep(5).contains("added 0 trials"));
    assert_eq!(fs::read(folder.path().join("r.jsonl")).unwrap(), before);
}

#[test]
fn a_sweep_that_is_killed_at_random_ends_as_an_unbroken_one() {
    const TRIALS: u64 = 3_000_001;
    let (folder, mut random) = (folder(&[]), Xoshiro256PlusPlus::seed_from_u64(1));
    let words = |out: &str| format!("sweep {TASKS} --trials {TRIALS} --threads 2 --out {out}");
    let rows = || fs::read_to_string(folder.path().join("killed.jsonl")).map_or(0, |text| text.lines().count());
    let (mut kills, mut kills_with_rows) = (0, 0);
    loop {
        // Each life is longer than the last, so that a slow machine gets to the end too.
        let (before, mut child) = (
            rows(),
            command(folder.path(), &words("killed.jsonl")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(),
        );
        let deadline = std::time::Instant::now() + Duration::from_millis(random.random_range(0..20 << kills.min(10)));
        while std::time::Instant::now() < deadline && rows() < before + 3 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(300));
        }
        child.kill().unwrap();
        if child.wait().unwrap().success() {
            break;
        }
        (kills, kills_with_rows) = (kills + 1, kills_with_rows + u32::from(rows() > 0));
    }
    assert!(kills_with_rows > 0);
    stderr(folder.path(), &words("unbroken.jsonl"));
    assert_eq!(summary(folder.path(), "killed.jsonl"), summary(folder.path(), "unbroken.jsonl"));
    assert_eq!(summary(folder.path(), "killed.jsonl"), runs(TRIALS));
}

#[test]
fn a_file_cut_at_any_byte_is_mended_and_completed() {
    let (folder, mut random) = (folder(&[]), Xoshiro256PlusPlus::seed_from_u64(2));
    let (words, path) = (format!("sweep {TASKS} --trials 3000 --out r.jsonl"), folder.path().join("r.jsonl"));
    stderr(folder.path(), &words);
    let (whole, expected) = (fs::read(&path).unwrap(), runs(3000));
    let first_end = whole.iter().position(|&byte| byte == b'\n').unwrap();
    for cut in
        [0, 1, 5, first_end, first_end + 1].into_iter().chain((0..25).map(|_| random.random_range(1..whole.len())))
    {
        let torn = cut > 0 && whole[cut] != b'\n' && whole[cut - 1] != b'\n';
        fs::write(&path, [&whole[..cut], &[0; 9][..if torn && cut % 3 == 0 { 9 } else { 0 }]].concat()).unwrap();
        assert_eq!(stderr(folder.path(), &words).contains("was torn"), torn, "at {cut}");
        assert_eq!(summary(folder.path(), "r.jsonl"), expected, "at {cut}");
    }
    fs::write(&path, [&whole[..first_end + 40], &whole].concat()).unwrap();
    assert!(stderr(folder.path(), "summary r.jsonl").contains("begins with a torn row"));
    assert_eq!(summary(folder.path(), "r.jsonl"), expected);
}

#[test]
fn shards_and_overlapping_files_merge_to_one_run() {
    let folder = folder(&[]);
    let here = folder.path();
    for shard in 1..=3 {
        stderr(here, &format!("sweep {TASKS} --trials 20000 --shard {shard}/3 --out {shard}.jsonl"));
    }
    stderr(here, &format!("sweep {TASKS} --trials 7777 --out short.jsonl"));
    stderr(here, &format!("sweep {TASKS} --trials 15000 --shard 2/2 --out half.jsonl"));
    assert!(stderr(here, "merge 1.jsonl 2.jsonl 3.jsonl --out all.jsonl").contains("added 80000 trials"));
    stderr(here, "merge all.jsonl all.jsonl --out twice.jsonl");
    stderr(here, "merge half.jsonl 3.jsonl short.jsonl 1.jsonl 2.jsonl --out short.jsonl");
    for files in ["all.jsonl", "twice.jsonl", "short.jsonl", "half.jsonl 3.jsonl 1.jsonl all.jsonl 2.jsonl"] {
        assert_eq!(summary(here, files), runs(20_000), "{files}");
    }
    let first = &summary(here, "1.jsonl")[0];
    assert_eq!(
        (&first["partial"], &first["missing"]),
        (&json!(true), &json!([{"seed": 4, "sample": null, "from": 6656, "to": 20_000}]))
    );
    assert!(
        stderr(here, "summary 1.jsonl 3.jsonl").contains("the first being 2/3")
            && stderr(here, "summary all.jsonl").is_empty()
    );
    assert!(stdout(here, "summary 1.jsonl 3.jsonl").contains("6,656 trials missing (6656 to 13311)"));
}

#[test]
fn only_a_shard_that_had_trials_to_run_can_be_missing() {
    let folder = folder(&[]);
    let sweep = "sweep --network grid:n=9 --protocol gd --trials 1000";
    stdout(folder.path(), &format!("{sweep} --out p5"));
    for shard in 1..=5 {
        stdout(folder.path(), &format!("{sweep} --shard {shard}/5 --out p{shard}"));
    }
    // The two blocks go to the shards 3 and 5, and the file of the last one had its trials already.
    assert!(!stderr(folder.path(), "merge p1 p2 p3 p4 p5 --out all").contains("missing"));
    assert!(!stderr(folder.path(), "summary all").contains("missing"));
    assert!(stderr(folder.path(), "summary p1 p2 p3 p4").contains("no row comes from 1 shard of 5"));
}

/// A stand-in for `sbatch` runs the jobs of the array in turn, but for the one that is lost.
#[cfg(unix)]
#[test]
fn the_slurm_recipe_fails_if_a_shard_is_missing() {
    let page = include_str!("../docs/clusters.md");
    let block = |word: &str| {
        page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).find(|code| code.contains(word))
    };
    let sbatch = "sbatch() { for i in 1 2 3 4 5 6 7 8; do [ $i = $LOST ] || SLURM_ARRAY_TASK_ID=$i SLURM_CPUS_PER_TASK=1 bash $2; done; }";
    for (lost, is_whole) in [("0", true), ("3", false)] {
        let plan = "network = 'grid:n=9'\nprotocol = 'gd'\ntrials = 3000\n";
        let folder = folder(&[("plan.toml", plan), ("sweep.sbatch", block("#SBATCH").unwrap())]);
        let binaries = Path::new(env!("CARGO_BIN_EXE_radiocast")).parent().unwrap().display();
        let script = format!("export PATH={binaries}:$PATH\n{sbatch}\n{}", block("sbatch --wait").unwrap());
        let mut shell = std::process::Command::new("bash");
        let output = shell.current_dir(folder.path()).env("LOST", lost).args(["-c", &script]).output().unwrap();
        assert_eq!((output.status.success(), folder.path().join("all.jsonl").exists()), (is_whole, is_whole));
    }
}

#[test]
fn a_task_is_named_by_its_content_and_seeds_are_pooled() {
    let folder = folder(&[("a.txt", "0 1\n1 2\n"), ("b.csv", "source,target\nz,y\nx,y\n")]);
    let sweep = |words: &str| stderr(folder.path(), &format!("sweep {words} --trials 1000 --out r.jsonl"));
    assert!(sweep("--network a.txt --network path:n=3 --protocol gd").contains("left out 1 task"));
    assert!(sweep("--network b.csv --protocol gd:c=24").contains("added 0 trials"));
    assert!(sweep("--network b.csv --protocol gd --seed 1").contains("added 1000 trials"));
    let pooled = summary(folder.path(), "r.jsonl");
    assert_eq!(
        (pooled.as_array().unwrap().len(), &pooled[0]["trials"], &pooled[0]["seeds"]),
        (1, &json!(2000), &json!([0, 1]))
    );

    fs::write(folder.path().join("a.txt"), "0 1\n0 2\n").unwrap();
    assert!(sweep("--network a.txt --protocol gd").contains("added 1000 trials"));
}

#[test]
fn a_rule_stops_at_the_first_look_that_meets_it_whatever_the_threads() {
    let folder = folder(&[]);
    // The failure rate is 1/400.
    let task = "--network chain:d=1 --protocol bb:phi=1,k=20,repeats=2";
    let is_met: [(_, fn(&Value) -> _); 4] = [
        ("--failures 300", |report| report["failures"].as_u64() >= Some(300)),
        ("--width 0.3", |report| {
            let rate = |key: &str| report["failure_rate"][key].as_f64().unwrap();
            rate("high") - rate("low") <= 0.3 * rate("estimate")
        }),
        ("--threshold 0.003", |report| report["failure_rate"]["verdict"] == "below"),
        ("--threshold 0.008/n", |report| report["failure_rate"]["verdict"] == "above"),
    ];
    for (number, (rule, is_met)) in is_met.into_iter().enumerate() {
        let sweep = |flags: &str, file: &str| {
            json(folder.path(), &format!("sweep {task} {rule} {flags} --out {file}{number}"))[0].take()
        };
        let stopped = sweep("--threads 1", "a");
        assert!(is_met(&stopped) && stopped["partial"] == false, "{rule}");
        assert_eq!(stopped["failure_rate"]["method"], "confidence-sequence");
        assert_eq!((sweep("--threads 7", "b"), sweep("", "a")), (stopped.clone(), stopped.clone()), "{rule}");

        let blocks = stopped["trials"].as_u64().unwrap() / 512;
        let look_before = blocks - (1 << ((blocks - 1).ilog2() - 2));
        assert!(!is_met(&sweep(&format!("--trials {}", 512 * look_before), "c")), "{rule}");
        assert_eq!(sweep("", "c"), stopped, "{rule}");
    }
}

#[test]
fn samples_pool_their_networks_with_a_wider_interval() {
    let folder = folder(&[]);
    let sweep = |network: &str| {
        json(folder.path(), &format!("sweep --network {network} --protocol decay:repeats=3 --trials 4000 --out r"))
    };
    sweep("gnp:n=30,degree=4,samples=3");
    let pooled = sweep("gnp:degree=4,n=30,samples=8");
    let run = |seed| {
        json(
            folder.path(),
            &format!("run --network gnp:n=30,degree=4,seed={seed} --protocol decay:repeats=3 --trials 4000"),
        )
    };
    let failures: u64 = (0..8).map(|seed| run(seed)["failures"].as_u64().unwrap()).sum();
    assert_eq!(
        (pooled.as_array().unwrap().len(), &pooled[0]["samples"], &pooled[0]["failures"]),
        (1, &json!(8), &json!(failures))
    );
    let naive = radiocast::Rate::new(failures, 32_000).unwrap().interval(Default::default());
    let bound = |key: &str| pooled[0]["failure_rate"][key].as_f64().unwrap();
    assert!(bound("high") - bound("low") > 3.0 * (naive.high - naive.low));

    // This family has one member, and its samples must still have trials of their own.
    json(folder.path(), "sweep --network pairs:h=2,samples=2 --protocol bb --trials 2000 --out same");
    let twins = radiocast::Results::load([folder.path().join("same")]).unwrap().measurements();
    assert_ne!(twins[0].samples()[0].time(), twins[0].samples()[1].time());
}

#[test]
fn every_network_of_a_pool_weighs_the_same_whatever_its_trials() {
    let folder = folder(&[]);
    let task = "--protocol decay:k=4,repeats=3 --listening";
    stdout(folder.path(), &format!("sweep --network gnp:n=20,degree=4,samples=4 {task} --trials 1000 --out r"));
    stdout(folder.path(), &format!("sweep --network gnp:n=20,degree=4,samples=1 {task} --trials 1e5 --out r"));
    let pool = &json(folder.path(), "summary r --tail 30 --histogram h.csv --hgrm h.hgrm")[0];
    let run = |(seed, trials)| {
        json(folder.path(), &format!("run --network gnp:n=20,degree=4,seed={seed} {task} --trials {trials} --tail 30"))
    };
    let runs = [(0, 100_000), (1, 1000), (2, 1000), (3, 1000)].map(run);
    let number = |task: &Value, pointer: &str| task.pointer(pointer).unwrap().as_f64().unwrap();
    let mean = |of: &dyn Fn(&Value) -> f64| runs.iter().map(of).sum::<f64>() / 4.0;
    let close = |found: f64, expected: f64| assert!((found / expected - 1.0).abs() < 1e-9, "{found}, {expected}");
    for pointer in [
        "/failure_rate/estimate",
        "/tails/0/estimate",
        "/termination/mean",
        "/energy/mean",
        "/energy/mean_per_station",
        "/listening/mean_per_station",
        "/missed/mean",
        "/missed/share_reached",
    ] {
        close(number(pool, pointer), mean(&|run| number(run, pointer)));
    }
    close(number(pool, "/drawn/estimate"), number(pool, "/failure_rate/estimate"));
    let success = |run: &Value| 1.0 - number(run, "/failure_rate/estimate");
    close(number(pool, "/time/mean"), mean(&|run| success(run) * number(run, "/time/mean")) / mean(&success));
    let share_up_to = |time: f64| {
        mean(&|run| {
            let pairs = run["time"]["histogram"].as_array().unwrap().iter();
            pairs.filter(|pair| number(pair, "/0") <= time).map(|pair| number(pair, "/1")).sum::<f64>()
                / number(run, "/trials")
        })
    };
    let median = number(pool, "/time/median");
    assert!(share_up_to(median - 1.0) < mean(&success) / 2.0 && mean(&success) / 2.0 <= share_up_to(median));
    let exported = fs::read_to_string(folder.path().join("h.csv")).unwrap();
    let cells = exported.lines().find_map(|line| line.split_once(&format!(",time,{median},"))).unwrap().1;
    close(cells.split(',').nth(1).unwrap().parse().unwrap(), share_up_to(median));
    let percentiles = fs::read_to_string(folder.path().join("h.hgrm")).unwrap();
    assert!(percentiles.contains(&format!("{median:.3} 0.500000000000")));
    assert_eq!(pool["trials"], 103_000);
}

#[test]
fn a_plan_takes_lists_and_is_checked_before_the_first_trial() {
    let plan = "version = 1\ntrials = 1e3\nseed = 2\nprotocols = [\"gd\", { name = \"bb\", phi = 1, k = [3, 5] }]\n\n\
                [[network]]\nfamily = \"disk\"\nn = [8, 12]\nrange = 0.7\n\n[[network]]\nfile = \"sites.csv\"\nrange = [1, 2.5]\nsource = \"b\"\n";
    let folder = folder(&[("plan.toml", plan), ("sites.csv", "id,x,y\na,0,0\nb,1,0\nc,2,0\n")]);
    fs::create_dir(folder.path().join("elsewhere")).unwrap();
    let here = &folder.path().join("elsewhere");
    assert!(stdout(here, "sweep ../plan.toml --dry-run --out r").ends_with("12 tasks, each of 1,000 trials\n"));
    assert_refused(here, "sweep ../plan.toml --protocol bb:phi=2 --out r", "phi = 2 is too large for n = 3");
    assert!(!here.join("r").exists());
    let done = json(here, "sweep ../plan.toml --trials 600 --out r");
    let run =
        json(here, "run --network ../sites.csv --range 2.5 --source b --protocol bb:phi=1,k=5 --seed 2 --trials 600");
    assert!(done.as_array().unwrap().contains(&results(run)));

    for (plan, expected) in [
        ("trails = 5", "line 1: unknown key \"trails\": did you mean \"trials\"?"),
        ("\nseed = ", "line 2: this is not TOML"),
        ("version = 2", "upgrade radiocast"),
        ("trials = [1, 2]", "must be one"),
        ("trials = 0", "at least 1"),
        ("[[network]]\nn = 5", "needs a family or a file"),
        ("[[network]]\nfamily = \"gird\"", "did you mean \"grid\"?"),
        ("\n[[protocol]]\nname = \"bb\"\nk = []", "line 2: the list for k is empty"),
        ("protocol = \"gd\"", "at least one network"),
        ("protocol = \"gd\"\nnetwork = \"grid:n=9,samples=2\"", "for the random families"),
        ("protocol = \"gd\"\nnetwork = \"pairs:n=9,samples=2\"\nfailures = 5", "a fixed number of trials"),
        ("protocol = \"gd\"\nnetwork = \"pairs:n=9,samples=1e9\"", "past the limit"),
    ] {
        fs::write(here.join("bad.toml"), plan).unwrap();
        assert_refused(here, "sweep bad.toml --out never", expected);
    }
}

#[test]
fn what_is_not_a_whole_result_file_is_refused_and_left_alone() {
    let row = include_str!("fixtures/results-v1.jsonl").lines().next().unwrap();
    for (content, expected) in [
        ("my notes".to_owned(), "not a result file"),
        ("{\"a\": 1}\n".to_owned(), "not a result file"),
        ("\0\0\0\0".to_owned(), "not a result file"),
        (format!("{row}\nmy notes"), "line 2: the row is damaged"),
        (format!("{}\n{row}\n", &row[..90]), "line 1: the row is damaged"),
        (row.replace("\"radiocast\":1", "\"radiocast\":4"), "upgrade radiocast"),
        (row.replace("\"range\":[0,512]", "\"range\":[0,511]"), "do not add up"),
        (format!("{row}\n{}\n", row.replace("\"transmissions\":", "\"transmissions\":1")), "different counts"),
    ] {
        let folder = folder(&[("r", &content), ("good", row)]);
        for words in ["sweep --network path:n=2 --protocol gd --out r", "merge good --out r", "summary r"] {
            assert_refused(folder.path(), words, expected);
            assert_eq!(fs::read_to_string(folder.path().join("r")).unwrap(), content);
        }
        assert_refused(folder.path(), "run --network path:n=2 --protocol gd --histogram good", "it is a result file");
    }
}

#[test]
fn a_second_writer_is_refused() {
    let folder = folder(&[]);
    let first = radiocast::ResultFile::open(folder.path().join("r")).unwrap();
    assert_refused(folder.path(), "sweep --network path:n=2 --protocol gd --out r", "another process is writing");
    assert_eq!(summary(folder.path(), "r"), json!([]));
    drop(first);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_leaves_whole_rows() {
    let folder = folder(&[]);
    let words = format!("sweep {TASKS} --trials 30000 --out r");
    let mut limited = std::process::Command::new("sh");
    limited.current_dir(folder.path()).args([
        "-c",
        &format!("ulimit -f 8; \"$0\" {words}"),
        env!("CARGO_BIN_EXE_radiocast"),
    ]);
    let output = limited.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("error: cannot write r: "));
    assert!(!stderr(folder.path(), &words).contains("torn"));
    assert_eq!(summary(folder.path(), "r"), runs(30_000));
}

/// The fixture is never written again: it stands for the files that users have.
#[test]
fn a_file_of_version_1_opens_whole_and_its_trials_are_todays() {
    let folder = folder(&[("r", include_str!("fixtures/results-v1.jsonl"))]);
    let sweeps = [
        "--network chain:d=2 --protocol bb:k=3,repeats=2 --protocol gd:k=2,repeats=3 --protocol decay:repeats=2 --trials 600",
        "--network chain:d=1 --source 1 --protocol green:repeats=1 --failures 5 --no-energy --seed 7",
        "--network pairs:h=3,samples=2 --protocol decay:repeats=2 --trials 100",
        "--network chain:d=1 --protocol bb:phi=1,k=50,repeats=3 --trials 100 --rare 0.01",
    ];
    let mut stored = summary(folder.path(), "r");
    for sweep in sweeps {
        assert!(stderr(folder.path(), &format!("sweep {sweep} --out r")).contains("added 0 trials"));
        stderr(folder.path(), &format!("sweep {sweep} --out fresh"));
    }
    let mut fresh = summary(folder.path(), "fresh");
    // Version 1 does not say how many stations a failed trial missed.
    for task in fresh.as_array_mut().unwrap().iter_mut().filter(|task| task["failures"] != 0) {
        assert!(task["missed"].take().is_object());
    }
    assert_eq!(summary(folder.path(), "r"), fresh);
    // Its estimate had no guaranteed bound, and is the only thing that the sweeps have replaced.
    let old = stored[0]["rare"]["failure_rate"].take();
    assert_eq!((old["estimate"].as_f64(), old["guarantee"].as_str()), (Some(7.926392150293265e-6), Some("none")));
    stored[0]["rare"] = fresh[0]["rare"].clone();
    assert_eq!((stored.as_array().unwrap().len(), &stored), (6, &fresh));
}

#[test]
fn a_built_network_is_swept_under_its_own_name() {
    use radiocast::{Network, Plan, ResultFile, StoppingRule, Sweep};

    let plan = Plan::new().protocol("decay".parse().unwrap()).rule(StoppingRule::new().trials(3000)).seed(1);
    let (plan, mut file) = (plan.built_network(crate::common::funnel(2)), ResultFile::in_memory());
    let refusal = Sweep::new(&plan.clone().built_network(crate::common::funnel(3))).unwrap_err();
    assert!(refusal.to_string().contains("a name of its own"));
    let named = Network::with_name(crate::common::funnel(3), "wide");
    assert_eq!(Sweep::new(&plan.built_network(named)).unwrap().execute(&mut file), Ok(6000));
    let found = &file.results().measurements()[1];
    assert_eq!(
        (found.network(), found.time()),
        ("wide", crate::common::measure(crate::common::funnel(3), "decay", 3000).time())
    );
}
