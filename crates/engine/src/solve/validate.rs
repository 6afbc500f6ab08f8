//! Refuses options that do not go together, before any work is done.

use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::methods;
use crate::options::Options;

impl Options {
    /// Refuses all that can be refused without the graph. Whether this CPU has the instructions of `simd` is not among
    /// it, since the job may run on another machine.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.validate_measures()?;
        self.validate_sample()?;
        if !self.wants_only_betweenness() {
            self.require_general_method("`measure`")?;
        }
        if self.cutoff.is_some() {
            self.require_general_method("`cutoff`")?;
        }
        Ok(())
    }

    fn validate_measures(&self) -> Result<()> {
        let measures = &self.measures;
        let has_repeats = (1..measures.len()).any(|at| measures[..at].contains(&measures[at]));
        if measures.is_empty() || has_repeats {
            return Err(Error::invalid("`measure` must name one measure or more, each once")
                .hint("as in: `measure=betweenness,closeness`"));
        }
        if self.edges && !self.wants_only_betweenness() {
            return Err(Error::invalid("edges have no measure but betweenness").hint("leave out `edges` or `measure`"));
        }
        Ok(())
    }

    fn validate_sample(&self) -> Result<()> {
        let Some(error) = self.sample_error else { return Ok(()) };
        if !self.wants_only_betweenness() {
            return Err(
                Error::invalid("only betweenness can be estimated").hint("leave out `sample-error` or `measure`")
            );
        }
        if error > 0.0 && error < 1.0 {
            return Ok(());
        }
        Err(Error::invalid(format!("a sample error of {error} is not between 0 and 1"))
            .hint("it bounds normalized scores; 0.01 is usual"))
    }

    /// Refuses a method that computes only betweenness, for the sake of `option`.
    fn require_general_method(&self, option: &str) -> Result<()> {
        if !methods::of(self.method).is_betweenness_only() {
            return Ok(());
        }
        let name = self.method.name();
        Err(Error::invalid(format!(
            "`method={name}` computes the betweenness of whole paths, so it cannot do {option}"
        ))
        .hint("use `method=auto`, brandes or virtual-nodes"))
    }
}
