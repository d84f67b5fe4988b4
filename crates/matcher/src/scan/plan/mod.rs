//! Chooses the kernel, in two steps.
//!
//! [`filter`] decides once what follows from the patterns alone, and all threads share the result.
//! If that leaves a few needles to probe for, then [`trial`] lets the kernels compete on the text,
//! separately in each thread.

mod filter;
mod trial;

pub use filter::{ScanFilter, Strategy};
pub use trial::KernelPlan;
