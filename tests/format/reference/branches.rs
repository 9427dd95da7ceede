//! Records which branches of the specification a decoding took, so that tests can demand them.

use std::cell::RefCell;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Branch {
    JoinedArchives,
    ZerosBehindArchive,
    SeveralBlocks,
    ShortForm,
    StatedCoding,
    ImpliedCoding,
    Method(u8),
    Alphabet(u8),
    AnyGroupSizes,
    OddByte,
    DroppedCharacters,
    RawByteInUtf8,
    FullWindow,
    PositionBits,
    Halvings,
    HalvedPositionWeights,
    LoneCodeword,
    SeveralIntegerChunks,
    RecentDistance(usize),
    NewDistance,
    SeveralRepeatChunks,
    SeveralLiteralChunks,
    NarrowPlainTable,
    WidePlainTable,
    Blur,
    HalvedTallies,
    TwoParts,
    ThinnedLearning,
    Unsorted,
    SecondWideTable,
    SeveralClasses,
    LateGroup,
    Followers,
    MissInList,
    LongRun,
    SeveralWalks,
    OldestMixerRow,
    WrappedClock,
    Rung,
    Warm,
    Lanes(usize),
    SeveralContexts,
    HalvedLaneTallies,
    ThinnedLanes,
    SettledOrder,
    Filter(u8),
    /// With its form.
    Records(u8),
    SeveralTexts,
    FinerPart,
    Escape,
    /// By the letter, with 3 for all that name their entry.
    Recall(usize),
    Origin(u8),
    Keys(usize),
    KeptValues,
    /// By a shape's first byte, with 32 for all from there on.
    Slot(u8),
    /// By the byte at the place, with 0 for two digits.
    ClockPart(u8),
    ClockFraction,
    Swap,
    Divisor,
    GuessedShapes,
    OtherWindow,
    NamedDictionary,
    OwnByteCode,
    ContextInCharacter,
    Page,
    Landmark,
}

thread_local! {
    static REACHED: RefCell<BTreeSet<Branch>> = const { RefCell::new(BTreeSet::new()) };
}

pub(super) fn reach(branch: Branch) {
    REACHED.with_borrow_mut(|reached| reached.insert(branch));
}

pub(super) fn reach_if(taken: bool, branch: Branch) {
    if taken {
        reach(branch);
    }
}

pub fn traced<T>(decode: impl FnOnce() -> T) -> (T, BTreeSet<Branch>) {
    REACHED.take();
    (decode(), REACHED.take())
}
