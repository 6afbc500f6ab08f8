//! Refuses options that do not go together, before any work is done.

use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::methods;
use crate::options::{Method, Options};

/// Each radius is a column for each measure. A round choice.
const MAX_RADII: usize = 100;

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
        self.validate_radii()?;
        if self.has_cutoff() {
            self.require_general_method("`cutoff`")?;
        }
        if self.demand.is_some() && ![Method::Auto, Method::E1c, Method::Brandes].contains(&self.method) {
            let name = self.method.name();
            return Err(Error::invalid(format!(
                "`method={name}` weighs nodes and not pairs, so it cannot do `demand`"
            ))
            .hint("use `method=auto` or brandes"));
        }
        Ok(())
    }

    fn validate_radii(&self) -> Result<()> {
        if self.cutoff.is_some() && !self.radii.is_empty() {
            return Err(
                Error::invalid("the options have both a cutoff and radii").hint("list every cutoff among the radii")
            );
        }
        if self.radii.len() > MAX_RADII || has_repeats(&self.radii) {
            return Err(Error::invalid(format!("`cutoff` must name each radius once, and at most {MAX_RADII}"))
                .hint("as in: `cutoff=400,800,inf`"));
        }
        Ok(())
    }

    fn validate_measures(&self) -> Result<()> {
        if self.measures.is_empty() || has_repeats(&self.measures) {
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
        let needs_exact = [
            ("several radii", "all but one `cutoff`", self.radii.len() > 1),
            ("trips", "`demand`", self.demand.is_some()),
            ("closed nodes", "`no-through`", !self.no_through.is_empty()),
        ];
        if let Some((what, key, _)) = needs_exact.into_iter().find(|&(.., is_set)| is_set) {
            return Err(Error::invalid(format!("a job with {what} cannot be estimated"))
                .hint(format!("leave out `sample-error`, or {key}")));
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

fn has_repeats<T: PartialEq>(values: &[T]) -> bool {
    (1..values.len()).any(|at| values[..at].contains(&values[at]))
}
