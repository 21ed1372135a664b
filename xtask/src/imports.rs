//! Finds circles of imports between the files of a crate.
//!
//! A file depends on the file that defines an item which it names, through any number of
//! re-exports. So a `mod` line or a `pub use` is no dependency by itself. Test modules do not
//! count, nor do method calls, which cannot be resolved without types.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};

/// The parts of a path, such as `crate`, `table` and `Layout`.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    file: PathBuf,
    children: Vec<ItemMod>,
    defined: BTreeSet<String>,
    /// Each name that a `use` brings in, with its path. A glob has the name `*`.
    imported: Vec<(String, Names)>,
    /// The paths in its code and in its private imports.
    named: BTreeSet<Names>,
    /// The names of its variables, which hide items of the same name.
    variables: BTreeSet<Names>,
}

/// The modules of a crate, by their paths from its root.
#[derive(Default)]
struct Modules(BTreeMap<Names, Module>);

/// What a path leads to.
enum Found<'a> {
    Module(Names),
    ItemIn(&'a Path),
}

/// Describes each circle in the crate whose root is the file `root`.
pub fn circles(root: &Path) -> Result<Vec<String>> {
    let folder = root.parent().context("a crate's root is a file")?;
    let mut modules = Modules::default();
    modules.add(Names::new(), root, folder, &parse(root)?)?;

    let mut graph = DiGraphMap::<_, _>::new();
    for (place, module) in &modules.0 {
        for path in module.named.difference(&module.variables) {
            for found in modules.resolve(place, path, &mut Vec::new()) {
                if let Found::ItemIn(file) = found
                    && file != module.file
                {
                    graph.add_edge(module.file.as_path(), file, path);
                }
            }
        }
    }
    let short = |file: &Path| file.strip_prefix(folder).unwrap_or(file).display().to_string();
    let describe = |files: Vec<&Path>| {
        let within = graph.all_edges().filter(|(a, b, _)| files.contains(a) && files.contains(b));
        let lines = within.map(|(user, used, path)| {
            format!("\n  {} uses {} of {}", short(user), path.join("::"), short(used))
        });
        let lines: String = lines.collect();
        format!("{}: these files import each other in a circle:{lines}", folder.display())
    };
    Ok(tarjan_scc(&graph).into_iter().filter(|files| files.len() > 1).map(describe).collect())
}

fn parse(file: &Path) -> Result<Vec<Item>> {
    let read = || anyhow::Ok(syn::parse_file(&fs::read_to_string(file)?)?.items);
    read().with_context(|| format!("cannot read {}", file.display()))
}

impl Modules {
    /// Adds the module at `place` and those below it, whose files are in `folder`.
    fn add(&mut self, place: Names, file: &Path, folder: &Path, items: &[Item]) -> Result<()> {
        let mut module = Module { file: file.into(), ..Module::default() };
        module.defined.extend(items.iter().filter_map(name_of));
        items.iter().for_each(|item| module.visit_item(item));
        for child in &module.children {
            let name = child.ident.to_string();
            let (folder, place) = (folder.join(&name), [&place[..], &[name]].concat());
            if let Some((_, items)) = &child.content {
                self.add(place, file, &folder, items)?;
            } else {
                let flat = folder.with_extension("rs");
                let file = if flat.exists() { flat } else { folder.join("mod.rs") };
                self.add(place, &file, &folder, &parse(&file)?)?;
            }
        }
        self.0.insert(place, module);
        Ok(())
    }

    /// Follows `path` from the module at `place`. A path into another crate leads to nothing.
    /// `open` has the lookups under way, since globs may lead back to where they began.
    fn resolve(&self, place: &Names, path: &[String], open: &mut Vec<Names>) -> Vec<Found<'_>> {
        let mut found = vec![Found::Module(place.clone())];
        for name in path {
            // A module and a function may share a name, and only the module has parts.
            let has_module = found.iter().any(|found| matches!(found, Found::Module(_)));
            let step = |found| match found {
                Found::Module(place) => self.look_up(place, name, open),
                item if !has_module => vec![item],
                _ => Vec::new(),
            };
            found = found.into_iter().flat_map(step).collect();
        }
        found
    }

    fn look_up(&self, mut place: Names, name: &str, open: &mut Vec<Names>) -> Vec<Found<'_>> {
        match name {
            "crate" => return vec![Found::Module(Names::new())],
            "self" => return vec![Found::Module(place)],
            "super" => return place.pop().map(|_| Found::Module(place)).into_iter().collect(),
            _ => {}
        }
        let (module, full) = (&self.0[&place], [&place[..], &[name.into()]].concat());
        let mut found = Vec::new();
        found.extend(self.0.contains_key(&full).then(|| Found::Module(full.clone())));
        found.extend(module.defined.contains(name).then_some(Found::ItemIn(&module.file)));
        if open.contains(&full) {
            return found;
        }
        open.push(full);
        for (_, path) in module.imported.iter().filter(|(known, _)| known == name) {
            found.extend(self.resolve(&place, path, open));
        }
        if found.is_empty() && module.imported.iter().all(|(known, _)| known != name) {
            for (_, path) in module.imported.iter().filter(|(known, _)| known == "*") {
                found.extend(self.resolve(&place, &[&path[..], &[name.into()]].concat(), open));
            }
        }
        open.pop();
        found
    }
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        let mut lists =
            item.attrs.iter().filter_map(|attribute| attribute.meta.require_list().ok());
        if !lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test") {
            self.children.push(item.clone());
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        let imports = flatten(&item.tree, &[]);
        if matches!(item.vis, Visibility::Inherited) {
            self.named.extend(imports.iter().map(|(_, path)| path.clone()));
        }
        self.imported.extend(imports);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.variables.insert(vec![pattern.ident.to_string()]);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.named.insert(path.segments.iter().map(|part| part.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// The arguments of a macro are bare tokens, so this takes whatever is joined by `::`.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        let (mut path, mut before) = (Names::new(), String::new());
        for token in tokens.clone() {
            match token {
                TokenTree::Punct(mark) => before.push(mark.as_char()),
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                TokenTree::Ident(name) => {
                    if before != "::" {
                        path.clear();
                    }
                    path.push(name.to_string());
                    self.named.extend((before != ".").then(|| path.clone()));
                    before.clear();
                }
                TokenTree::Literal(_) => {}
            }
        }
    }
}

/// The names that a `use` brings in, with their paths.
fn flatten(tree: &UseTree, start: &[String]) -> Vec<(String, Names)> {
    let to = |name: &syn::Ident| [start, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(step) => flatten(&step.tree, &to(&step.ident)),
        UseTree::Name(end) if end.ident == "self" => {
            start.last().map(|name| (name.clone(), to(&end.ident))).into_iter().collect()
        }
        UseTree::Name(end) => vec![(end.ident.to_string(), to(&end.ident))],
        UseTree::Rename(end) => vec![(end.rename.to_string(), to(&end.ident))],
        UseTree::Glob(_) => vec![("*".into(), start.into())],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| flatten(tree, start)).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The circles of a crate in which `a.rs` defines `A`, and `b/c.rs` defines `C` and `c`.
    fn circles_with(in_a: &str, in_b: &str, in_c: &str) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("b")).unwrap();
        for (file, code) in [
            ("lib.rs", "mod a; mod b; pub use a::A; pub use b::*;".into()),
            ("a.rs", format!("pub struct A; {in_a}")),
            ("b/mod.rs", format!("mod c; pub use self::c::{{C, c}}; pub struct B; {in_b}")),
            ("b/c.rs", format!("pub struct C; pub fn c() {{}} {in_c}")),
        ] {
            fs::write(folder.path().join(file), code).unwrap();
        }
        circles(&folder.path().join("lib.rs")).unwrap()
    }

    #[test]
    fn finds_a_circle_however_the_item_is_named() {
        for in_a in [
            "use crate::b::c::C;",
            "use crate::C as D;",
            "use super::b::{self}; fn f() { b::C::new() }",
            "use crate::b::*; fn f(list: Vec<C>) {}",
            "fn f() { crate::c() }",
            "fn f() { assert!(!(crate::b::C::new())) }",
            "mod inner { use super::super::C; }",
        ] {
            let found = circles_with(in_a, "", "use crate::A;");
            assert!(found.len() == 1 && found[0].contains("uses crate::A of a.rs"), "{in_a}");
            assert!(circles_with(in_a, "", "").is_empty(), "{in_a}");
        }
    }

    #[test]
    fn a_parent_depends_on_a_child_only_if_it_uses_it() {
        assert!(circles_with("", "", "use super::B;").is_empty());
        assert_eq!(circles_with("", "fn f(_: C) {}", "use super::B;").len(), 1);
    }

    #[test]
    fn tests_other_crates_and_unused_names_make_no_circle() {
        for in_a in [
            "#[cfg(test)] mod tests { use crate::C; }",
            "use other::C; use crate::*; fn f(_: C) {}",
            "use crate::*; fn f() { assert!(x.c()) }",
            "use crate::*; fn f(c: u8) -> u8 { c }",
            "use crate::B;",
        ] {
            assert!(circles_with(in_a, "", "use crate::A;").is_empty(), "{in_a}");
        }
    }
}
