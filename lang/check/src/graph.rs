//! The cycles of a directed graph, in linear time and without recursion.

/// The strongly connected components, each after all those that it leads to (Tarjan's algorithm).
pub(crate) fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let mut lowest = vec![UNSEEN; successors.len()];
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for root in 0..successors.len() {
        let mut path = Vec::new();
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = open.len();
                path.push((node, open.len(), successors[node].iter().peekable()));
                open.push(node);
            }
            let Some((node, position, rest)) = path.last_mut() else { break };
            match rest.peek() {
                Some(&&next) if lowest[next] == UNSEEN => entering = Some(next),
                Some(&&next) => {
                    lowest[*node] = lowest[*node].min(lowest[next]);
                    rest.next();
                }
                None => {
                    if lowest[*node] == *position {
                        let mut component = open.split_off(*position);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

pub(crate) fn is_cycle(component: &[usize], successors: &[Vec<usize>]) -> bool {
    component.len() > 1 || successors[component[0]].contains(&component[0])
}

pub fn cycles(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    components(successors).into_iter().filter(|component| is_cycle(component, successors)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_are_found_and_what_only_leads_to_them_is_not() {
        let successors = [vec![1], vec![2], vec![3, 1], vec![3], vec![0]];
        assert_eq!(super::cycles(&successors), [vec![3], vec![1, 2]]);
    }
}
