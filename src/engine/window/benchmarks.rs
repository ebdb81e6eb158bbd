//! The kernels alone, on made-up input, for `benches/`.

use std::hint::black_box;
use std::sync::atomic::AtomicBool;

use super::BitParallel;
use super::bins::Bins;
use super::places::{Drawer, Places};
use super::rival::Rival;
use super::scan_space::ScanSpace;
use crate::bits::{BLOCK, Coins, Count, Counting, Key, OnWord, Simd, Word};
use crate::engine::choices::Turn;
use crate::engine::{Block, Inputs, Layout, Outcomes, Sampler};
use crate::protocol::{Ladder, Law, Turnout, Window};

/// The work that one call of a benchmark does, always for all 512 trials.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Job {
    /// Tosses this many words of fair coins.
    Coins { words: usize },
    /// Draws one station's round in a `bins` window of `k` rounds.
    Uniform { k: u32 },
    /// Counts this many senders as 0, 1 or many.
    Count { senders: usize },
    /// Decides whether a contest has a single and, if `earliest` is set, in which round the first one is.
    Single { senders: usize, k: u32, earliest: bool },
}

impl Job {
    /// Prepares the input, and returns the kernel.
    #[inline]
    pub fn prepare(self, simd: Simd) -> Box<dyn FnMut()> {
        simd.run(self)
    }
}

impl OnWord for Job {
    type Output = Box<dyn FnMut()>;

    fn run<W: Word>(self) -> Self::Output {
        let mut key = Key(0);
        match self {
            Self::Coins { words } => Box::new(move || {
                key = key.child(0);
                kernel!(Toss, W, {
                    let mut coins = Coins::<W>::new(key);
                    let mut parity = W::NONE;
                    for _ in 0..words {
                        parity ^= coins.toss();
                    }
                    black_box(parity);
                });
            }),
            Self::Uniform { k } => {
                let (places, turn) = one_window(k);
                let mut planes = vec![W::NONE; places.bits];
                Box::new(move || {
                    key = key.child(0);
                    let drawer = Drawer { trials: W::ALL, key, at: 0 };
                    kernel!(Uniform, W, places.draw(&mut [drawer], turn, black_box(&mut planes[..])));
                })
            }
            Self::Count { senders } => {
                let mut coins = Coins::<W>::new(key);
                let masks: Vec<W> = (0..senders).map(|_| coins.toss()).collect();
                Box::new(move || {
                    kernel!(CountSenders, W, {
                        let mut count = Count::ZERO;
                        for &mask in black_box(&masks) {
                            count.add(mask);
                        }
                        black_box(count.single());
                    });
                })
            }
            Self::Single { senders, k, earliest } => single::<W>(senders, k, earliest),
        }
    }
}

fn one_window(k: u32) -> (Places, Turn) {
    let window = Window::new(Law::Bins(Ladder::ONE_WINDOW), k, Turnout::Always);
    (Places::new(&window), Turn::new(1, 0, 0))
}

fn single<W: Word>(senders: usize, k: u32, earliest: bool) -> Box<dyn FnMut()> {
    // Several contests take turns, so that the processor cannot learn one by heart.
    const CONTESTS: usize = 61;
    let (places, turn) = one_window(k);
    let mut drawn = vec![W::NONE; CONTESTS * senders * places.bits];
    for (station, planes) in (0..).zip(drawn.chunks_mut(places.bits)) {
        places.draw(&mut [Drawer { trials: W::ALL, key: Key(0).child(station), at: 0 }], turn, planes);
    }
    let mut tried = vec![W::NONE; places.bits];
    let mut latest = vec![W::NONE; places.bits];
    let mut rivals = vec![Rival::ABSENT; senders];
    let mut scratch = ScanSpace::new();
    let mut contest = 0;
    Box::new(move || {
        contest = (contest + 1) % CONTESTS;
        kernel!(Single, W, {
            for (index, rival) in rivals.iter_mut().enumerate() {
                rival.set(W::ALL, (contest * senders + index) * places.bits);
            }
            let tried = &mut tried[..];
            let latest = &mut latest[..];
            let timed = W::bit_of(earliest.into(), 0);
            let mut bins = Bins { places: &places, drawn: &drawn, tried, scratch: &mut scratch, latest, timed };
            black_box(bins.decide(&mut rivals, W::ALL));
        });
    })
}

/// The number of random words that the engine draws for the block with this key.
#[inline]
pub(crate) fn words_drawn(layout: &Layout, inputs: Inputs, key: Key) -> u64 {
    let mut sampler = BitParallel::<Counting>::new(layout, inputs, crate::stats::Meters::USUAL);
    Counting::take_count();
    sampler.sample(&Block { key, trials: 0..BLOCK }, &AtomicBool::new(false), &mut { Outcomes::EMPTY });
    Counting::take_count()
}
