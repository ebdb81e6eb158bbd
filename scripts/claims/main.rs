//! Measures the paper's claims, and writes `results/`. `scripts/reproduce` runs it from the root of the project.

mod broadcast;
mod classical;
mod digits;
mod fronts;
mod kantor_peleg;
mod lemmas;
mod lower_bounds;
mod practice;
mod programs;
mod rare;
mod rivals;
mod squares;
mod study;
mod tradeoff;

use std::fmt::Write;

use study::{Outcome, Study};

/// The row of the table, and the section, for a claim of the paper or for a question of our own.
struct Finding {
    name: &'static str,
    claim: &'static str,
    /// One short line.
    verdict: String,
    /// The measured figures, with their uncertainty.
    evidence: String,
    trials: String,
    /// The names of its figures.
    figures: Vec<&'static str>,
    method: String,
}

fn main() -> Outcome {
    let options: Vec<String> = std::env::args().skip(1).collect();
    let has = |option: &str| options.iter().any(|given| given == option);
    if let Some(other) = options.iter().find(|given| !["--quick", "--tiny", "--beyond"].contains(&given.as_str())) {
        return Err(format!("unknown option {other}; there are --quick, --tiny and --beyond").into());
    }
    let study = match (has("--tiny"), has("--quick")) {
        (true, _) => Study::new("tiny", 1000, "target/claims/tiny")?,
        (_, true) => Study::new("quick", 20, "target/claims/quick")?,
        _ => Study::new("full", 1, "results")?,
    };
    if !has("--beyond") {
        the_paper(&study)?;
    }
    beyond_the_paper(&study)?;
    println!("wrote {}", study.out.display());
    Ok(())
}

fn beyond_the_paper(study: &Study) -> Outcome {
    let questions = [squares::open_problem(study)?, programs::clustering(study)?, programs::waves(study)?];
    let mut page = String::from(
        "# Beyond the paper\n\n\
         This page answers three questions that [the paper](README.md) leaves open. `scripts/reproduce --beyond` writes it, with seed 0.\n\
         Times are in rounds, D is the source's eccentricity, and ± gives a standard error.\n\n\
         | question | answer |\n|---|---|\n",
    );
    write_rows(&mut page, &questions)?;
    write_sections(&mut page, &questions, "Our question")?;
    study.write("beyond.md", &page)
}

fn the_paper(study: &Study) -> Outcome {
    let growth = study.sweep("growth")?;
    let (tradeoff, surprise) = tradeoff::on_one_network(study)?;
    let fronts = fronts::Fronts::tune(study)?;
    let claims = [
        lemmas::balls_into_bins(study)?,
        lemmas::choice_of_window(study)?,
        lemmas::green_decay(study, &growth)?,
        broadcast::bb(study, &growth)?,
        broadcast::gd(study, &growth)?,
        broadcast::delay(study)?,
        lower_bounds::pairs(study)?,
        lower_bounds::two_shots(study)?,
        tradeoff,
        practice::margins(study)?,
        rare::true_rates(study)?,
        rivals::bounds(study)?,
        rivals::once(study)?,
        classical::unknown_networks(study)?,
        classical::known_networks(study)?,
        kantor_peleg::time(study)?,
        kantor_peleg::energy(study)?,
    ];
    let questions = [fronts.of_every_protocol(study)?, fronts.with_listening(study)?, fronts.with_loss(study)?];
    study.write("README.md", &page(&claims, &questions, &surprise)?)
}

fn page(claims: &[Finding], questions: &[Finding], surprise: &str) -> Outcome<String> {
    let mut page = format!(
        "# The paper, claim by claim\n\n\
         This page checks the claims of Klonowski and Pajak, \"Broadcast in Radio Networks: Time vs. Energy\n\
         Tradeoffs\" (arXiv 1711.04149), as [radiocast reads that paper](../docs/model.md).\n\
         `scripts/reproduce` runs the plans in `plans/` with seed 0, and writes this page, `data/` and\n\
         `figures/`.\n\n\
         Time is counted in rounds, and energy is the most transmissions that any one station makes. The\n\
         network has n stations. D is the source's eccentricity, which lies between half of the diameter and\n\
         the whole diameter. `log` has base 2. Intervals are two-sided and have 95% confidence, and ± gives a\n\
         standard error.\n\n\
         A protocol's phase consists of windows of k rounds, and a station is active for `repeats` phases. A\n\
         *single* is a round in which exactly one neighbour of a listener transmits. The paper's protocols\n\
         are BB-Broadcast (`bb`), whose parameter phi trades time for energy, and GD-Broadcast (`gd`). A\n\
         *task* is one protocol setting on one network and channel.\n\n\
         ## What is surprising\n\n\
         {surprise}\n\n\
         ![Time against energy for every protocol](figures/front.svg)\n\n\
         ## Verdicts\n\n\
         | claim | verdict |\n\
         |---|---|\n"
    );
    write_rows(&mut page, claims)?;
    page += "\nThe paper makes no claim about the next questions. They are our own, and [another page](beyond.md) has three more.\n\n| question | answer |\n|---|---|\n";
    write_rows(&mut page, questions)?;
    write_sections(&mut page, claims, "The claim")?;
    write_sections(&mut page, questions, "Our question")?;
    Ok(page)
}

fn write_rows(page: &mut String, findings: &[Finding]) -> Outcome {
    for Finding { name, verdict, .. } in findings {
        let kept = name.to_lowercase().replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "");
        writeln!(page, "| [{name}](#{}) | {verdict} |", kept.replace(' ', "-"))?;
    }
    Ok(())
}

fn write_sections(page: &mut String, findings: &[Finding], subject: &str) -> Outcome {
    for Finding { name, claim, evidence, trials, figures, method, .. } in findings {
        write!(page, "\n## {name}\n\n**{subject}.** {claim}\n\n**Measured** ({trials}): {evidence}.\n\n{method}\n")?;
        figures.iter().try_for_each(|figure| writeln!(page, "\n![{name}](figures/{figure}.svg)"))?;
    }
    Ok(())
}
