//! The tuned numbers that the scan uses to estimate work and to choose a kernel.
//!
//! *Work* is counted in vector operations rather than timed, so that no choice depends on how busy
//! the machine is. None of these numbers can change a result. Each group names the benchmark that
//! shows its effect: run that benchmark before and after a change.

// The work of the kernels is the number of operations in each inner loop.
// Benchmark: `cargo bench --bench kernels`.

/// The fixed work of `fingerprints` for each vector of text.
pub const FINGERPRINT_VECTOR_WORK: usize = 5;
/// The work of `fingerprints` for each vector and fingerprint byte, not counting the look-up.
pub const FINGERPRINT_BYTE_WORK: usize = 1;
/// The work of `fingerprints` for each position at which a fingerprint matches.
pub const FINGERPRINT_SUSPECT_WORK: usize = 130;
/// The work of comparing one piece with the text where a fingerprint matches.
pub const FINGERPRINT_PIECE_WORK: usize = 15;
/// The work per byte of text beyond which `fingerprints` gives up and reports the rest of the text
/// as a candidate. `cargo bench --bench sweep` shows the effect.
pub const FINGERPRINT_MAX_WORK: usize = 25;
/// `fingerprints` is not tried if its pieces are expected to occur by chance at more than this
/// share of all positions.
pub const FINGERPRINT_MAX_SHARE: f32 = 0.03;
/// The work of each vector comparison in the neighbourhood of a piece.
pub const NEIGHBOURHOOD_WORK: usize = 3;

/// The work of `shift_or` for rearranging one vector of text into streams.
pub const STREAMS_WORK: usize = 9;
/// The work of `shift_or` for each vector and probe, not counting the look-up.
pub const SHIFT_OR_WORK: usize = 4;
/// The further work of `shift_or` for each vector and each edit of a probe.
pub const SHIFT_OR_EDIT_WORK: usize = 6;
/// The work of `shift_or` for mapping a candidate from its stream back to the text.
pub const SHIFT_OR_CANDIDATE_WORK: usize = 120;

/// The work of `levels` for tabulating the bit planes of one window of text.
pub const LEVELS_TABLE_WORK: usize = 80;
/// The fixed work of `levels` for each window and probe.
pub const LEVELS_PROBE_WORK: usize = 20;
/// The work of `levels` for each row of a probe with no edits.
pub const LEVELS_ROW_WORK: usize = 9;
/// The further work of `levels` for each row and edit.
pub const LEVELS_EDIT_WORK: usize = 3;
/// The number of rows that `levels` can compute in the time of one mispredicted branch.
pub const LEVELS_MISPREDICTION_ROWS: i32 = 15;
/// How far mispredictions and wasted rows may be out of balance, counted in rows, before `levels`
/// changes the number of rows that it runs without a branch.
pub const LEVELS_PATIENCE_ROWS: i32 = 96;

/// The fixed work of `deltas` for advancing every lane by 64 characters.
pub const DELTAS_WINDOW_WORK: usize = 230;
/// The work of `deltas` for each row, including the wait for the result of the row before.
pub const DELTAS_ROW_WORK: usize = 45;

/// The work of `weights` in one step for each group of 16 byte classes.
pub const WEIGHTS_GROUP_WORK: usize = 200;
/// The work of `weights` in one step for each row.
pub const WEIGHTS_ROW_WORK: usize = 10;
/// The fewest edits for which `weights` is tried. With fewer, the verifier's automaton is quicker.
pub const WEIGHTS_MIN_EDITS: usize = 8;

/// The work of a table look-up with AVX-512.
pub const LOOKUP_WORK_AVX512: usize = 1;
/// The work of a table look-up with a byte shuffle instruction.
pub const LOOKUP_WORK_SHUFFLE: usize = 6;
/// The work of a table look-up on a machine that has no byte shuffle.
pub const LOOKUP_WORK_SCALAR: usize = 100;
/// The work of a table look-up with a byte shuffle that uses only the low four bits of each byte.
pub const LOOKUP_WORK_COARSE: usize = 2;

/// The work of transposing eight vectors with AVX-512.
pub const TRANSPOSE_WORK_AVX512: usize = 50;
/// The work of transposing eight vectors without AVX-512.
pub const TRANSPOSE_WORK: usize = 140;

// These numbers estimate the work of the verifier, and decide which probes are tried.
// Benchmark: `cargo bench --bench sweep`.

/// The verifier's fixed work for each window of text that it is given.
pub const VERIFIER_WINDOW_WORK: f64 = 250.0;
/// The verifier's work for each character in the first block of 64 rows.
pub const VERIFIER_CHAR_WORK: f64 = 20.0;
/// The verifier's work for each character in each later block, which is not kept in registers.
pub const VERIFIER_BLOCK_WORK: f64 = 35.0;
/// The verifier's work for each character and row under weighted costs, at places that counting
/// edits has not ruled out.
pub const VERIFIER_WEIGHTED_ROW_WORK: f64 = 2.5;
/// The average edits that the best alignment spends on a row that is very rare in the text.
pub const EDITS_PER_UNLIKE_ROW: f32 = 0.5;

/// A `levels` probe is long enough when a match by chance has this many bits of surprise.
pub const RARE_PROBE_BITS: f32 = 36.0;
/// The bits of surprise that a probe loses for the many places where an edit can fall. Each edit
/// also takes away the bits of one character.
pub const EDIT_PLACEMENT_BITS: f32 = 3.0;

/// The lengths of the short `deltas` probes, in rows for every four edits. Short probes suit large
/// budgets in varied text.
pub const DELTAS_SHORT_ROWS: [usize; 6] = [6, 7, 8, 10, 13, 20];
/// The lengths of the long `deltas` probes, in rows for every four edits. Long probes suit text
/// that repeats parts of the pattern.
pub const DELTAS_LONG_ROWS: [usize; 2] = [80, 320];
/// The rows that every `deltas` probe gets in addition to the rows for its edits.
pub const DELTAS_BASE_ROWS: usize = 6;
/// With fewer edits than this, `levels` always beats a short `deltas` probe.
pub const DELTAS_SHORT_MIN_EDITS: usize = 3;

// These numbers tune the planner.
// Benchmark: `benches/peers/race.py`, whose texts change in kind as they go.

/// Up to this many factors, probing for each factor beats looking every position up in an index.
pub const MAX_PROBED_FACTORS: usize = 24;

/// The size of a tile, which limits how many candidates are held at once.
pub const TILE_BYTES: usize = 64 << 10;
/// The size of the sample at the start of a tile on which kernels are tried.
pub const SAMPLE_BYTES: usize = 12 << 10;
/// A plan is made again when a sample is available that is this many times as large as the sample
/// that the plan was based on.
pub const BETTER_SAMPLE_FACTOR: usize = 8;

/// The work of planning for each byte of the sample.
pub const PLANNING_BYTE_WORK: f64 = 5.0;
/// The work of planning for each character of the needles.
pub const PLANNING_ROW_WORK: f64 = 1000.0;
/// The share of all work that goes into new plans. They are needed because the letters that are
/// rare change with the text.
pub const PLANNING_SHARE: f64 = 0.002;

/// Trying a kernel again may waste this share of the work that the kernel could save. The share is
/// divided by four each time another kernel takes over from it.
pub const EXPLORATION_SHARE: f64 = 0.1;
/// The lowest value to which a kernel's share for exploration can fall.
pub const MIN_EXPLORATION_SHARE: f64 = 0.005;
/// If more kernels than this might beat the current kernel, they divide the allowance of this many
/// kernels between them.
pub const MAX_EXPLORED_KERNELS: f64 = 2.0;
/// The moving average of a kernel's work reaches back about this many bytes.
pub const AVERAGED_BYTES: f64 = (8 << 20) as f64;
/// Another kernel takes over only if it promises less than this share of the current kernel's work.
/// The margin is needed because hits come in bursts, which slow whichever kernel meets them.
pub const SWITCHING_SHARE: f64 = 0.85;

// These numbers tune skimming.
// Benchmark: the Russian and Chinese workloads of `benches/peers/race.py`.

/// The most pieces that skimming looks for. Patterns that need more are not skimmed for.
pub const MAX_SKIMMED_PIECES: usize = 12;
/// The price of a line that skimming keeps, as the bytes that the verifier could read in the time
/// that it takes to search the line.
pub const SKIMMED_LINE_BYTES: usize = 20;
