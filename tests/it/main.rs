//! Tests of the real binary and the public API: one test program, with a module a topic.

mod cache;
mod checkpoints;
mod cluster;
mod diff;
mod formats_containers;
mod formats_graphs;
mod formats_kit;
mod formats_round_trips;
mod formats_tables;
mod generate;
mod help;
mod history;
mod hosts;
mod info;
mod job_files;
mod methods;
mod options;
mod outputs;
mod processes;
mod replay;
mod run;
mod sandbox;
mod webhook;
