//! Scenarios as the library and the command take them, so that every suite measures the same runs.

use std::io::{self, Write};

use anyhow::Result;
use fl_core::Scenario;
use formats::{Options, Source};
use geoassign::Pricing;
use geoassign::track::{Recording, RoleChange, Run, Sampler, Score, Scorer, Settings};

/// Writes the first `samples` frames as a table of fixes.
///
/// # Errors
/// If `out` fails.
pub fn write_fixes(scenario: &Scenario, samples: usize, out: &mut impl Write) -> io::Result<()> {
    let weights = scenario.weights();
    writeln!(out, "id,time,x,y,cost,demand")?;
    for (time, frame) in scenario.frames().take(samples).enumerate() {
        for (id, (at, node)) in frame.iter().zip(&weights).enumerate() {
            let (cost, demand) = (node.opening_cost(), node.demand());
            writeln!(out, "{id},{time},{:.4},{:.4},{cost},{demand}", at.x, at.y)?;
        }
    }
    out.flush()
}

/// A scenario with its lower bounds, on which methods are run and scored as `geoassign track` does.
pub struct Trial {
    recording: Recording<2>,
    scorer: Scorer<2>,
}

/// The library's score, as ratios of cost to lower bound.
#[derive(Clone, Copy)]
pub struct Quality {
    /// The mean cost over the mean bound.
    pub mean_ratio: f64,
    /// The worst instant.
    pub max_ratio: f64,
    /// The role changes.
    pub changes: usize,
}

impl Trial {
    /// Reads the first `samples` frames, and finds the bounds.
    ///
    /// # Errors
    /// If there are no fixes.
    pub fn new(scenario: &Scenario, samples: usize) -> Result<Self> {
        let mut table = Vec::new();
        write_fixes(scenario, samples, &mut table)?;
        let (tracks, _) =
            formats::read_tracks(&[Source::memory("scenario.csv", table)], &Options::default())?;
        let recording = Recording::new(tracks, &Pricing::default(), &())?;
        let mut scorer = Scorer::new(&recording);
        scorer.find_bounds(&())?;
        Ok(Self { recording, scorer })
    }

    /// Runs a method of the library, with the default settings as `change` leaves them.
    ///
    /// # Errors
    /// If the method does.
    pub fn run(&self, change: impl FnOnce(&mut Settings)) -> Result<(Quality, Run)> {
        let mut settings = Settings::default();
        change(&mut settings);
        let run = self.recording.clone().run(&settings, &())?;
        Ok((self.quality(&run.roles), run))
    }

    /// Runs a method under the limits of `settings`, and scores it along its links, against bounds
    /// under those limits.
    ///
    /// # Errors
    /// If the method does.
    pub fn run_limited(&self, settings: &Settings) -> Result<Score> {
        let run = self.recording.clone().run(settings, &())?;
        Ok(self.scorer.score_run(&run, Some(&settings.limits), &())?)
    }

    /// The scenario as the library has it.
    pub fn recording(&self) -> &Recording<2> {
        &self.recording
    }

    /// Runs a baseline at every sample.
    ///
    /// # Errors
    /// If the baseline does.
    pub fn play(&self, sampler: &mut dyn Sampler<2>) -> Result<Quality> {
        let times = self.recording.sample_times(self.recording.usual_step(), &())?;
        Ok(self.quality(&self.recording.play(&times, sampler, &())?))
    }

    /// Scores roles from anywhere.
    pub fn quality(&self, roles: &[RoleChange]) -> Quality {
        let score = self.scorer.score(roles);
        let ratios =
            score.costs.iter().zip(&score.lower_bounds).map(|(cost, bound)| cost.1 / bound.1);
        Quality {
            mean_ratio: score.mean_cost / score.mean_lower_bound.expect("the bounds were found"),
            max_ratio: ratios.fold(0.0, f64::max),
            changes: score.role_changes,
        }
    }
}
