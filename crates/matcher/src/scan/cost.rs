//! Every tuned number of the scan.
//!
//! *Work* is counted in vector operations, not timed, so that no choice depends on how busy the
//! machine is. None of these numbers can change a result. Each group names the benchmark that shows
//! its effect: run it before and after a change.

// The work of the kernels: the operations in each inner loop. `cargo bench --bench kernels`.

/// `fingerprints`: for a vector, and for each byte of the fingerprint besides its look-up.
pub const FINGERPRINT_VECTOR_WORK: usize = 5;
pub const FINGERPRINT_BYTE_WORK: usize = 1;
/// `fingerprints`: for a place where a bucket survives, and for each piece that is compared there.
pub const FINGERPRINT_SUSPECT_WORK: usize = 130;
pub const FINGERPRINT_PIECE_WORK: usize = 15;
/// `fingerprints`: for each byte of a text, beyond which it gives up. `cargo bench --bench sweep`.
pub const FINGERPRINT_MOST_WORK: usize = 25;
/// `fingerprints`: it is not even tried if its pieces should occur by chance at this share of all places.
pub const FINGERPRINT_MOST_SHARE: f32 = 0.03;
/// `fingerprints`: for each place at which the neighbourhood of a piece is compared.
pub const NEIGHBOURHOOD_WORK: usize = 3;

/// `shift_or`: for dealing a vector to streams, for each probe besides its look-up, and for each edit.
pub const STREAMS_WORK: usize = 9;
pub const SHIFT_OR_WORK: usize = 4;
pub const SHIFT_OR_EDIT_WORK: usize = 6;
/// `shift_or`: for putting a candidate in its place.
pub const SHIFT_OR_CANDIDATE_WORK: usize = 120;

/// `levels`: for tabulating the planes of a window, for a probe, for a row, and more for each edit.
pub const LEVELS_TABLE_WORK: usize = 80;
pub const LEVELS_PROBE_WORK: usize = 20;
pub const LEVELS_ROW_WORK: usize = 9;
pub const LEVELS_EDIT_WORK: usize = 3;
/// `levels`: how many spared rows one mispredicted branch is worth, and the surplus of either at
/// which the number of rows that run without a branch changes.
pub const LEVELS_MISPREDICTION_ROWS: i32 = 15;
pub const LEVELS_PATIENCE_ROWS: i32 = 96;

/// `deltas`: for 64 characters of each lane, and for each row, which waits for the one before it.
pub const DELTAS_WINDOW_WORK: usize = 230;
pub const DELTAS_ROW_WORK: usize = 45;

/// `weights`: for a step, with each 16 classes of bytes and with each row.
pub const WEIGHTS_GROUP_WORK: usize = 200;
pub const WEIGHTS_ROW_WORK: usize = 10;
/// `weights`: with fewer edits than this, the verifier's automaton is quicker.
pub const WEIGHTS_FROM_EDITS: usize = 8;

/// A table look-up with AVX-512, with a byte shuffle, and with neither.
pub const LOOKUP_WORK_AVX512: usize = 1;
pub const LOOKUP_WORK_SHUFFLE: usize = 6;
pub const LOOKUP_WORK_SCALAR: usize = 100;
/// With a byte shuffle, by the low four bits alone.
pub const LOOKUP_WORK_COARSE: usize = 2;

/// Transposing eight vectors with AVX-512, and without.
pub const TRANSPOSE_WORK_AVX512: usize = 50;
pub const TRANSPOSE_WORK: usize = 140;

// The work of the verifier, and the probes that are tried. `cargo bench --bench sweep`.

/// For each window that the verifier is shown, and for each character and block of 64 rows.
pub const VERIFIER_WINDOW_WORK: f64 = 250.0;
pub const VERIFIER_CHAR_WORK: f64 = 20.0;
/// Beyond the first, blocks are not kept in registers.
pub const VERIFIER_BLOCK_WORK: f64 = 35.0;
/// For each character and row under weights, where counting edits has not ruled the place out.
pub const VERIFIER_WEIGHTED_ROW_WORK: f64 = 2.5;
/// The edits that the best alignment spends on a row that the text is sure to differ from.
pub const EDITS_PER_UNLIKE_ROW: f32 = 0.5;

/// A `levels` probe is long enough when a match by chance has this many bits of surprise,
pub const RARE_PROBE_BITS: f32 = 36.0;
/// where an edit takes away one character's bits, and these for the ways to place it.
pub const EDIT_PLACEMENT_BITS: f32 = 3.0;

/// The rows of a `deltas` probe for every four edits. The short ones serve large budgets in varied
/// text, and the long ones serve text that repeats parts of the pattern.
pub const DELTAS_SHORT_ROWS: [usize; 6] = [6, 7, 8, 10, 13, 20];
pub const DELTAS_LONG_ROWS: [usize; 2] = [80, 320];
/// The rows that every `deltas` probe gets besides those.
pub const DELTAS_BASE_ROWS: usize = 6;
/// With fewer edits than this, `levels` always beats a short `deltas` probe.
pub const DELTAS_SHORT_FROM_EDITS: usize = 3;

// The planner. `benches/peers/race.py`, whose texts change in kind as they go.

/// Up to this many factors, probing for each beats looking every position up in an index.
pub const FEW_FACTORS: usize = 24;

/// The bytes of a tile, which bounds the candidates held at once,
pub const TILE_BYTES: usize = 64 << 10;
/// and of the sample of it on which kernels are tried.
pub const SAMPLE_BYTES: usize = 12 << 10;
/// A plan is made again when a sample is at hand that is this many times as large as its own.
pub const BETTER_SAMPLE_FACTOR: usize = 8;

/// The work of planning, for each byte of the sample and for each character of the needles.
pub const PLANNING_BYTE_WORK: f64 = 5.0;
pub const PLANNING_ROW_WORK: f64 = 1000.0;
/// Which letters are rare changes with the text, so this share of all work goes into new plans.
pub const PLANNING_SHARE: f64 = 0.002;

/// Trying a kernel again may waste this share of the work that it could save. Each time it has to give
/// way the share falls to a quarter, down to the least.
pub const EXPLORATION_SHARE: f64 = 0.1;
pub const LEAST_EXPLORATION_SHARE: f64 = 0.005;
/// If more kernels than this might do better, they share what so many may waste.
pub const MOST_EXPLORED: f64 = 2.0;
/// A kernel's average work reaches back about this many bytes.
pub const AVERAGED_BYTES: f64 = (8 << 20) as f64;
/// Hits come in bursts, which slow whichever kernel meets them. So another takes over only if it
/// promises at most this share of the work.
pub const SWITCHING_SHARE: f64 = 0.85;

// Skimming. The rows in Russian and Chinese of `benches/peers/race.py`.

/// The most pieces that are sought in stored text.
pub const SKIMMED_PIECES: usize = 12;
/// The bytes that the verifier could read in the time that it takes to search a line that is kept.
pub const SKIMMED_LINE_BYTES: usize = 20;
