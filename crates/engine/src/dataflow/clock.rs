//! Splits wall-clock time among stages that overlap.

use std::time::Instant;

/// Each moment is shared by the tasks that run in it. One with none goes to the stage that ran last.
#[derive(Debug)]
pub(super) struct Clock {
    last_change: Instant,
    last_stage: usize,
    stages: Vec<Account>,
}

#[derive(Debug)]
struct Account {
    name: &'static str,
    running: u32,
    seconds: f64,
}

impl Clock {
    /// Starts in the given stage.
    pub fn new(first: &'static str) -> Self {
        let mut clock = Self { last_change: Instant::now(), last_stage: 0, stages: Vec::new() };
        clock.register(first);
        clock
    }

    /// The number of the stage with this name. Stages are listed in the order in which they register.
    pub fn register(&mut self, name: &'static str) -> usize {
        self.stages.iter().position(|stage| stage.name == name).unwrap_or_else(|| {
            self.stages.push(Account { name, running: 0, seconds: 0.0 });
            self.stages.len() - 1
        })
    }

    pub fn start(&mut self, stage: usize) {
        self.settle();
        self.stages[stage].running += 1;
    }

    pub fn stop(&mut self, stage: usize) {
        self.settle();
        self.stages[stage].running -= 1;
        self.last_stage = stage;
    }

    fn settle(&mut self) {
        let elapsed = std::mem::replace(&mut self.last_change, Instant::now()).elapsed().as_secs_f64();
        match self.stages.iter().map(|stage| stage.running).sum::<u32>() {
            0 => self.stages[self.last_stage].seconds += elapsed,
            tasks => self.stages.iter_mut().for_each(|stage| {
                stage.seconds += elapsed * f64::from(stage.running) / f64::from(tasks);
            }),
        }
    }

    /// The earliest stage that is running.
    pub fn stage(&self) -> &'static str {
        self.stages.iter().find(|stage| stage.running > 0).unwrap_or(&self.stages[self.last_stage]).name
    }

    pub fn seconds(&mut self) -> Vec<(String, f64)> {
        self.settle();
        self.stages.iter().map(|stage| (stage.name.to_owned(), stage.seconds)).collect()
    }
}
