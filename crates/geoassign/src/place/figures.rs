//! A solution as a summary.

use static_fl::Solution;

use super::job::Job;
use super::run::Run;
use super::settings::{Minimise, Settings};
use super::show::{Usage, usages};
use crate::choice::Choice;
use crate::observer::Observer;
use crate::summary::{self, Summary};
use crate::{inspect, text};

pub fn describe(
    job: &Job,
    run: &Run,
    settings: &Settings,
    summary: &mut Summary,
    observer: &dyn Observer,
) {
    let Run { solution, lower_bound, .. } = run;
    let (cost, facilities) = (solution.cost, solution.facilities.len());
    let (unserved, everyone) =
        (job.unserved(solution).count(), text::counted(job.served(), job.noun()));
    let served = job.served() - unserved;
    let some = if unserved > 0 { format!("{} of ", text::whole(served)) } else { String::new() };
    summary.headline =
        format!("{some}{everyone} served by {}", text::counted(facilities, "facility"));
    describe_service(job, run, summary, observer);
    let demanding = solution.assignment.iter().zip(job.clients()).filter(|it| it.1.demand > 0.0);
    let farthest =
        demanding.filter_map(|(served, _)| *served).fold(0.0, |far, it| it.distance.max(far));
    let least = solution.objective.map(|objective| objective.lower_bound);
    if settings.minimise == Minimise::Farthest {
        summary.figure(
            "Farthest client",
            job.length(farthest),
            proof(farthest, least, |it| job.length(it)),
        );
        summary.field("farthest_lower_bound", least);
    } else {
        summary.detail("Farthest client", job.length(farthest), "");
    }
    let parts =
        format!("opening {}, service {}", text::amount(cost.opening), text::amount(cost.service));
    summary.figure("Cost", text::amount(cost.total()), parts);
    summary.gap(cost.total(), "lower_bound", *lower_bound);
    if settings.count().is_some() {
        let bound =
            lower_bound.map(|bound| cost.service - (cost.total() - bound)).map(|it| it.max(0.0));
        summary.detail(
            "Service cost",
            text::amount(cost.service),
            proof(cost.service, bound, text::amount),
        );
        summary.field("service_lower_bound", bound);
    }
    let remark = if settings.minimise == Minimise::Facilities {
        summary.field("facilities_lower_bound", least.map(|least| least as u64));
        proof(facilities as f64, least, text::amount)
    } else {
        let each = text::amount(text::rounded(served as f64 / facilities.max(1) as f64, 3));
        format!("one for {each} {}s", job.noun())
    };
    summary.figure("Facilities", text::whole(facilities), remark);
    settings.limits.describe(|it| job.length(it), summary);
    describe_loads(job, run, summary);
    summary.field("minimise", settings.minimise.name());
    summary.field("facilities", facilities);
    summary.field("cost", cost.total());
    summary.field("service_cost", cost.service);
    summary.field("farthest", farthest);
    let goals = [solution.unserved].into_iter().chain(solution.objective);
    let is_cheapest = lower_bound.is_some_and(|bound| cost.total() <= bound);
    summary.field("optimal", is_cheapest && goals.into_iter().all(|goal| goal.is_optimal()));
    if inspect::has_sides(&job.snapshot) {
        // Sites have no rows of their own, so one that serves nobody would go unnamed.
        let open = solution.facilities.iter().map(|site| job.sites()[site.index()].id.as_str());
        summary.field("open_sites", open.collect::<Vec<_>>());
    }
}

/// What a lower bound says of `value`.
fn proof(value: f64, bound: Option<f64>, spell: impl Fn(f64) -> String) -> String {
    match bound {
        Some(bound) if value <= bound => "the least possible".into(),
        Some(bound) => format!(
            "lower bound {}, gap {}",
            spell(bound),
            summary::gap_text(summary::gap(value, bound))
        ),
        None => String::new(),
    }
}

/// Says how much demand is served, and warns of the rest.
fn describe_service(
    job: &Job,
    Run { solution, .. }: &Run,
    summary: &mut Summary,
    observer: &dyn Observer,
) {
    let Solution { assignment, unserved: lost, .. } = solution;
    let served = assignment.iter().zip(job.clients()).filter(|(served, _)| served.is_some());
    let demand = served.fold(0.0, |sum, (_, client)| sum + client.demand);
    let most = demand + (lost.value - lost.lower_bound) / job.rate;
    let unserved: Vec<_> =
        job.unserved(solution).map(|client| text::shortened(&client.id)).collect();
    summary.field("served_demand", demand);
    summary.field("served_upper_bound", most);
    summary.field("unserved", unserved.len());
    let Some(first) = unserved.first() else { return };
    let total: f64 = job.clients().iter().map(|client| client.demand).sum();
    let verdict = match lost.is_optimal() {
        true => "the limits allow no more".into(),
        false => format!("the limits allow at most {}", text::amount(most)),
    };
    let amounts = format!("{} of {}", text::amount(demand), text::amount(total));
    summary.figure("Demand served", &amounts, &verdict);
    summary.names("Unserved", &unserved);
    observer.warn(&format!(
        "left {} unserved, such as {first}: the demand served is {amounts}, and {verdict}",
        text::counted(unserved.len(), job.noun()),
    ));
}

/// Under capacities, gives each facility's load, and names the fullest.
fn describe_loads(job: &Job, run: &Run, summary: &mut Summary) {
    if run.problem.limits().capacities.is_none() {
        return;
    }
    let (usages, id) =
        (usages(job, run), |usage: &Usage| job.sites()[usage.site.index()].id.as_str());
    if let Some(fullest) = usages.iter().max_by(|a, b| a.fill().total_cmp(&b.fill())) {
        summary.detail(
            "Fullest facility",
            fullest.load_text().unwrap_or_default(),
            text::shortened(id(fullest)),
        );
    }
    let entry = |it: &Usage| serde_json::json!({"facility": id(it), "load": it.load, "capacity": it.capacity});
    summary.field("loads", usages.iter().map(entry).collect::<Vec<_>>());
}
