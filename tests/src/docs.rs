//! Every Rust block of the README and the docs is a doctest.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*

        #[test]
        fn no_page_is_left_out() {
            for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap() {
                let page = format!("docs/{}", entry.unwrap().file_name().display());
                assert!(!page.ends_with(".md") || [$($path),*].contains(&&*page), "{page}");
            }
        }
    };
}

pages! {
    readme_page: "README.md",
    architecture_page: "docs/architecture.md",
    cli_page: "docs/cli.md",
    flow_page: "docs/flow.md",
    formats_page: "docs/formats.md",
    kds_guide_page: "docs/kds-guide.md",
    kinetic_page: "docs/kinetic.md",
    limits_page: "docs/limits.md",
    live_page: "docs/live.md",
    local_page: "docs/local.md",
    radios_page: "docs/radios.md",
    mis_page: "docs/mis.md",
    moving_limits_page: "docs/moving-limits.md",
    performance_page: "docs/performance.md",
    place_page: "docs/place.md",
    plan_page: "docs/plan.md",
    python_page: "docs/python.md",
    rangetree_page: "docs/rangetree.md",
    steady_page: "docs/steady.md",
    swarm_page: "docs/swarm.md",
    thesis_page: "docs/thesis.md",
    tutorial_page: "docs/tutorial.md",
    unearth_page: "docs/unearth.md",
}
