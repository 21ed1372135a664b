//! `static-fl` on public benchmarks, read by `formats`.

use std::fs;
use std::path::Path;

use fl_core::{Instance, Weights};
use formats::{Snapshot, Source};
use static_fl::{Method, Problem, solve};

fn read(path: &Path) -> Snapshot {
    formats::read_snapshot(&[Source::path(path)], &formats::Options::default()).unwrap().0
}

fn cost_matrix(path: &Path) -> Problem {
    let Snapshot::Costs { sites, customers, matrix } = read(path) else {
        panic!("{} is not a cost matrix", path.display());
    };
    let rows = matrix.cells.chunks(matrix.columns).zip(&customers);
    let costs = rows.flat_map(|(row, customer)| row.iter().map(|unit| unit * customer.demand));
    Problem::costs(sites.iter().map(|site| site.cost.unwrap()).collect(), costs.collect()).unwrap()
}

/// The last number of the UflLib solution file beside `path`. The M* instance comes without one.
fn published_optimum(path: &Path) -> f64 {
    if path.ends_with("Kcapmo1.txt") {
        return 1156.909;
    }
    let solution = fs::read_to_string(path.with_extension("txt.opt")).unwrap();
    solution.split_whitespace().last().unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs GEOASSIGN_DATA"]
fn data_published_optima_are_found_and_never_bounded_from_above() {
    let entries = fs::read_dir(tests::data_dir().join("static/ufl")).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "txt"));
    assert!(!paths.is_empty());
    // The optima are published to three decimals or more.
    const PRINTED: f64 = 1e-3;
    for path in paths {
        let (problem, optimum) = (cost_matrix(&path), published_optimum(&path));
        let [greedy, search, exact] = [Method::MettuPlaxton, Method::Search, Method::Exact]
            .map(|method| solve(&problem, &method.into()).unwrap());
        assert!(exact.is_optimal() && (exact.cost.total() - optimum).abs() < PRINTED, "{path:?}");
        for solution in [&greedy, &search, &exact] {
            assert_eq!(problem.verify(&solution.allocation()), Ok(solution.cost), "{path:?}");
        }
        assert!(search.cost.total() <= 1.001 * optimum, "{path:?}");
        assert!(greedy.lower_bound.max(search.lower_bound) < optimum + PRINTED, "{path:?}");
    }
}

#[test]
#[ignore = "needs GEOASSIGN_DATA"]
fn data_large_tsplib_files_get_a_gap_under_one_percent() {
    let cases = [
        ("pcb3038", 14_000.0, 30),
        ("pcb3038", 375.0, 300),
        ("usa13509", 4e6, 30),
        ("usa13509", 110_000.0, 300),
    ];
    for (name, opening_cost, about) in cases {
        let path = tests::data_dir().join(format!("static/tsplib/{name}.tsp"));
        let Snapshot::Points(points) = read(&path) else { panic!("{name} has no points") };
        let weights = Weights::new(opening_cost, 1.0).unwrap();
        let nodes = points.positions.iter().map(|&at| (points.space.point(at), weights));
        let problem = Problem::points_with_rule(&Instance::<2>::new(nodes).unwrap(), f64::round);
        let solution = solve(&problem, &Method::Search.into()).unwrap();
        assert!(solution.facilities.len().abs_diff(about) <= about / 10, "{name}");
        assert!(solution.gap() <= 0.01, "{name}: {}", solution.gap());
        let by_the_files_rule = solution
            .assignment
            .iter()
            .enumerate()
            .map(|(client, served)| points.distance(client, served.unwrap().facility.index()));
        assert_eq!(by_the_files_rule.sum::<f64>(), solution.cost.service);
    }
}
