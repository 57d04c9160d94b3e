//! Which of a crate's top-level modules need each other, be it through a name that the crate's root passes on.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::crates::{Crate, File};
use super::tokens::{Token, end_of_item, is_word, text};

/// For each module, those that it needs, with a place where it does.
type Needs<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

/// The shortest cycle through each module that is on one, in words.
pub fn find(of: &Crate) -> Vec<String> {
    let (homes, mut needs) = (homes(of), Needs::new());
    for file in &of.files[1..] {
        for (name, line) in names_from_the_root(file) {
            if let Some(&home) = homes.get(name).filter(|&&home| home != file.module[0]) {
                let place = || format!("{}:{line}", file.path.display());
                needs.entry(&file.module[0]).or_default().entry(home).or_insert_with(place);
            }
        }
    }
    let cycles: BTreeSet<_> = needs.keys().filter_map(|module| shortest_cycle(&needs, module)).collect();
    let describe = |cycle: Vec<&str>| {
        let steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let steps: Vec<_> = steps.map(|(from, to)| format!("{from} -> {to} ({})", needs[from][to])).collect();
        format!("{}: {}", of.root.display(), steps.join(", "))
    };
    cycles.into_iter().map(describe).collect()
}

/// It begins with the first of its modules in the alphabet.
fn shortest_cycle<'a>(needs: &Needs<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(mut way) = ways.pop_front() {
        for &next in needs.get(way.last()?).into_iter().flat_map(BTreeMap::keys) {
            if next == start {
                let first = (0..way.len()).min_by_key(|&index| way[index])?;
                way.rotate_left(first);
                return Some(way);
            }
            ways.extend(seen.insert(next).then(|| [&way[..], &[next]].concat()));
        }
    }
    None
}

/// The top-level module that each name in the crate's root stands for, or comes from.
fn homes(of: &Crate) -> BTreeMap<&str, &str> {
    let tops = of.files.iter().filter(|file| file.module.len() == 1);
    let modules: BTreeMap<_, _> = tops.map(|file| (&*file.module[0], file)).collect();
    let (root, mut homes) = (&of.files[0].tokens, BTreeMap::from_iter(modules.keys().map(|&name| (name, name))));
    for start in (0..root.len()).filter(|&at| text(root, at) == "use") {
        for (path, name) in paths(root, &mut (start + 1), Vec::new()) {
            let first = path.into_iter().find(|&word| word != "self" && word != "crate");
            let Some((&home, file)) = first.and_then(|first| modules.get_key_value(first)) else { continue };
            let names = if name == "*" { public_names(&file.tokens) } else { vec![name] };
            homes.extend(names.into_iter().map(|name| (name, home)));
        }
    }
    homes
}

fn public_names(tokens: &[Token]) -> Vec<&str> {
    let mut names = Vec::new();
    for start in (0..tokens.len()).filter(|&at| text(tokens, at) == "pub") {
        let kind = start + if text(tokens, start + 1) == "(" { 4 } else { 1 };
        match text(tokens, kind) {
            "use" => names.extend(paths(tokens, &mut (kind + 1), Vec::new()).into_iter().map(|(_, name)| name)),
            _ => names.push(text(tokens, kind + 1)),
        }
    }
    names.retain(|name| is_word(name));
    names
}

/// The names that a file takes from the crate's root, each with its line.
fn names_from_the_root(file: &File) -> Vec<(&str, usize)> {
    let (tokens, mut names, mut at) = (&file.tokens, Vec::new(), 0);
    // Where each of the `mod … { … }` that are open ends.
    let mut inline = Vec::new();
    while at < tokens.len() {
        inline.retain(|&end| end > at);
        if text(tokens, at) == "mod" && text(tokens, at + 2) == "{" {
            inline.push(end_of_item(tokens, at));
        }
        if !matches!(text(tokens, at), "crate" | "super") {
            at += 1;
            continue;
        }
        let line = tokens[at].line;
        for (path, _) in paths(tokens, &mut at, Vec::new()) {
            let steps = path.iter().take_while(|&&word| word == "super" || word == "crate").count();
            match path.get(steps).filter(|_| path[0] == "crate" || steps == file.module.len() + inline.len()) {
                Some(&"*") => names.extend(tokens.iter().map(|token| (&*token.text, token.line))),
                Some(name) => names.push((name, line)),
                None => {}
            }
        }
    }
    names
}

/// Reads a path, or a tree of them as in `use`. Each comes with the name that it brings in.
fn paths<'a>(tokens: &'a [Token], at: &mut usize, mut path: Vec<&'a str>) -> Vec<(Vec<&'a str>, &'a str)> {
    let first = text(tokens, *at);
    *at += 1;
    if first == "{" {
        let mut all = Vec::new();
        while !matches!(text(tokens, *at), "}" | "") {
            all.extend(paths(tokens, at, path.clone()));
            *at += usize::from(text(tokens, *at) == ",");
        }
        *at += 1;
        return all;
    }
    path.push(first);
    match text(tokens, *at) {
        "::" => {
            *at += 1;
            paths(tokens, at, path)
        }
        "as" => {
            *at += 2;
            vec![(path, text(tokens, *at - 1))]
        }
        _ => vec![(path, first)],
    }
}
