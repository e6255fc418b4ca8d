use super::*;

const COSTS: Costs = Costs { definition: 1, reference: 1 };

/// Shares lists of small letters that each weigh one. `z=ab` is a definition, and capitals are the new ones.
fn shared(lists: &str, order: Order) -> String {
    let number = |letter: u8| usize::from(letter - b'a');
    let lists = lists.split(' ').map(|list| {
        let (name, members) = list.split_once('=').unwrap_or(("", list));
        List { members: members.bytes().map(number).collect(), reference: name.bytes().next().map(number) }
    });
    let shared = share(lists.collect(), &[1; 26], order, COSTS, &mut Budget::new(100_000));
    let letters = ('a'..='z').chain('A'..='Z').collect_vec();
    let show = |lists: &[Vec<usize>]| lists.iter().map(|list| list.iter().map(|&it| letters[it]).join("")).join(" ");
    format!("{} | {}", show(&shared.lists), show(&shared.definitions))
}

#[test]
fn subsets_are_shared_in_any_order_and_nest() {
    assert_eq!(shared("abcdx dcyba", Order::Free), "Ax Ay | abcd");
    assert_eq!(shared("abcdefgh hgfedcba abcdx abcdy", Order::Free), "B B Ax Ay | abcd Aefgh");
}

#[test]
fn runs_are_shared_only_in_their_order() {
    assert_eq!(shared("xabcd abcdy dcba", Order::Kept), "xA Ay dcba | abcd");
    assert_eq!(shared("abcdxabcd", Order::Kept), "AxA | abcd");
}

#[test]
fn a_definition_that_is_there_is_used() {
    assert_eq!(shared("z=ab xba", Order::Free), "ab xz | ");
    assert_eq!(shared("z=ab xab ba", Order::Kept), "ab xz ba | ");
}

#[test]
fn what_saves_nothing_stays() {
    assert_eq!(shared("abx aby", Order::Free), "abx aby | ");
}

fn written_out(shared: &Shared, list: &[usize]) -> Vec<usize> {
    let member = |&member: &usize| match shared.definition(member) {
        Some(index) => written_out(shared, &shared.definitions[index]),
        None => vec![member],
    };
    list.iter().flat_map(member).collect()
}

#[test]
fn random_lists_keep_their_members_and_never_grow_whatever_the_budget() {
    let mut state = 1_u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % bound) as usize
    };
    for case in 0..400 {
        let order = [Order::Kept, Order::Free][case % 2];
        let lists = (0..below(12)).map(|_| (0..below(14)).map(|_| below(6)).collect_vec()).collect_vec();
        let weights = [1, 1, 2, 5, 1, 3];
        let given = lists.iter().map(|members| List { members: members.clone(), reference: None }).collect();
        let shared = share(given, &weights, order, COSTS, &mut Budget::new(below(5_000) as u64));
        for (before, after) in lists.iter().zip(&shared.lists) {
            let (mut before, mut after) = (before.clone(), written_out(&shared, after));
            if order == Order::Free {
                before.sort_unstable();
                after.sort_unstable();
            }
            assert_eq!(before, after);
        }
        let size =
            |lists: &[Vec<usize>]| lists.iter().flatten().map(|&it| weights.get(it).unwrap_or(&1)).sum::<usize>();
        assert!(size(&shared.lists) + size(&shared.definitions) + shared.definitions.len() <= size(&lists));
    }
}
