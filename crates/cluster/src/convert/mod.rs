//! Turns the files of an HTTP request into a task, and a job's scores into a file, in a child of the coordinator.
//!
//! These are the two ends of `submit`, which a client otherwise runs on its own machine. A reader can be made to take
//! any amount of memory or time, and a coordinator must outlive that. So each conversion gets a fresh process, which
//! limits itself before it reads a byte, and is killed at its deadline.
//!
//! | file | has |
//! | --- | --- |
//! | [`order`] | what the child is told on its standard input, and what it answers on its standard output |
//! | [`parent`] | starting the child, and explaining its death |
//! | [`process`] | the child's main function |

pub(crate) mod order;
pub(crate) mod parent;
pub(crate) mod process;
