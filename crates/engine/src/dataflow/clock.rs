//! Splits wall-clock time among stages that overlap, so that their seconds add up to the whole run.

use std::time::Instant;

/// A stage that has been registered with the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StageId(usize);

/// Each moment is shared by the tasks that run in it. One with none goes to the stage that ran last.
#[derive(Debug)]
pub(super) struct Clock {
    /// The time up to here has been given to the stages.
    last_change: Instant,
    last_stage: StageId,
    stages: Vec<Stage>,
}

#[derive(Debug)]
struct Stage {
    name: &'static str,
    /// How many of its tasks are running now.
    running: u32,
    seconds: f64,
}

impl Clock {
    /// Starts in the given stage.
    pub fn new(first: &'static str) -> Self {
        let stages = vec![Stage { name: first, running: 0, seconds: 0.0 }];
        Self { last_change: Instant::now(), last_stage: StageId(0), stages }
    }

    /// The stage with this name, which is added if it is new. Stages are listed in the order in which they register.
    pub fn register(&mut self, name: &'static str) -> StageId {
        if let Some(index) = self.stages.iter().position(|stage| stage.name == name) {
            return StageId(index);
        }
        self.stages.push(Stage { name, running: 0, seconds: 0.0 });
        StageId(self.stages.len() - 1)
    }

    /// A task of this stage starts.
    pub fn start(&mut self, stage: StageId) {
        self.share_elapsed_time();
        self.stages[stage.0].running += 1;
    }

    /// A task of this stage has ended.
    pub fn stop(&mut self, stage: StageId) {
        self.share_elapsed_time();
        self.stages[stage.0].running -= 1;
        self.last_stage = stage;
    }

    fn share_elapsed_time(&mut self) {
        let elapsed = std::mem::replace(&mut self.last_change, Instant::now()).elapsed().as_secs_f64();
        let tasks: u32 = self.stages.iter().map(|stage| stage.running).sum();
        if tasks == 0 {
            self.stages[self.last_stage.0].seconds += elapsed;
            return;
        }
        for stage in &mut self.stages {
            stage.seconds += elapsed * f64::from(stage.running) / f64::from(tasks);
        }
    }

    /// The earliest stage that is running, or else the one that ran last.
    pub fn stage(&self) -> &'static str {
        self.stages.iter().find(|stage| stage.running > 0).unwrap_or(&self.stages[self.last_stage.0]).name
    }

    /// The name of each stage, and its seconds until now.
    pub fn seconds(&mut self) -> Vec<(String, f64)> {
        self.share_elapsed_time();
        self.stages.iter().map(|stage| (stage.name.to_owned(), stage.seconds)).collect()
    }
}
