//! Typed reading of packed input.

use crate::common::notation::cbor;
use crate::{error, read, read_with};
use serde::de::IgnoredAny;
use serde::Deserialize;
use serde_packed::de::Role;
use serde_packed::{from_slice, ErrorKind, StandIn, Unpacker, Value};
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Debug, PartialEq, Deserialize)]
struct Point {
    x: u8,
    y: Option<u8>,
}

const POINT: Point = Point { x: 1, y: Some(2) };

#[test]
fn a_struct_can_come_by_any_means() {
    for notation in [
        "113([['x', 'y', 2], {simple(0): 1, simple(1): simple(2)}])",
        "113([[{'x': 1, 'y': 2}], simple(0)])",
        "113([[114(['x', 'z', 'y'])], 128([1, undefined, 2])])",
        "113([[114(['x', 'y']), [1, 2]], 128(simple(1))])",
        "113([[114(['x', 'y'])], 128([_ 1, 2])])",
        "113([[{'x': 0, 'y': 2}], 128({'x': 1})])",
        "113([[''], {128('x'): 1, 136('y'): 2}])",
        "113([[[1]], 128([2])])",
        "{'x': 113([[1], simple(0)]), 'y': 113([[2], simple(0)])}",
    ] {
        assert_eq!(read::<Point>(notation), POINT, "{notation}");
        assert_eq!(read::<Vec<Option<Point>>>(&format!("[{notation}, {notation}]")), [Some(POINT), Some(POINT)]);
    }
    let with_a_loop = "113([[simple(0)], {'x': 1, 'y': 2, 'ignored': simple(0)}])";
    assert_eq!(read::<Point>(with_a_loop), POINT);
    let two = crate::cbor(&format!("[{with_a_loop}, {with_a_loop}]"));
    assert_eq!(serde_packed::from_slice::<[Point; 2]>(&two).unwrap(), [POINT, POINT]);
    // A stream unpacks all of a packed item that is inside plain data.
    assert_eq!(serde_packed::from_reader::<[Point; 2], _>(&two[..]).unwrap_err().kind(), serde_packed::ErrorKind::Loop);
}

#[test]
fn an_option_sees_null_through_references() {
    let options =
        read::<Vec<Option<u8>>>("113([[null, undefined, 7, simple(0)], [simple(0), simple(1), simple(2), simple(3)]])");
    assert_eq!(options, [None, None, Some(7), None]);
    assert_eq!(read::<Point>("113([[114(['x', 'y'])], 128([1])])"), Point { x: 1, y: None });
}

#[test]
fn every_enum_representation_takes_references() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum External {
        Unit,
        New(u8),
        Pair(u8, u8),
        Fields { x: u8 },
    }
    let table = "['Unit', 'New', 114(['Pair']), {'x': 3}, 'Fie']";
    let all = read::<Vec<External>>(&format!(
        "113([{table}, [simple(0), {{simple(1): 1}}, 130([[1, 2]]), {{132('lds'): simple(3)}}, [simple(1), 4]]])"
    ));
    assert_eq!(
        all,
        [External::Unit, External::New(1), External::Pair(1, 2), External::Fields { x: 3 }, External::New(4)]
    );

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "t")]
    enum Internal {
        At(Point),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        At(Point),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Text(String),
        At(Point),
    }
    assert_eq!(read::<Internal>("113([[114(['x', 't', 'y']), 'At'], 128([1, simple(1), 2])])"), Internal::At(POINT));
    assert_eq!(
        read::<Adjacent>("113([[114(['t', 'c']), 'At', {'x': 1, 'y': 2}], 128([simple(1), simple(2)])])"),
        Adjacent::At(POINT)
    );
    let both = read::<[Untagged; 2]>("113([['a', 114(['x', 'y'])], [128('b'), 129([1, 2])]])");
    assert_eq!(both, [Untagged::Text("ab".into()), Untagged::At(POINT)]);
    assert_eq!(error::<External>("113([[114(['New', 'Unit'])], 128([1, null])])").kind(), ErrorKind::Data);
}

#[test]
fn flatten_and_map_keys_take_references() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Outer {
        #[serde(flatten)]
        point: Point,
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    }
    let outer = read::<Outer>("113([[114(['x', 'y', 129('z')]), 'z'], 128([1, 2, 3])])");
    assert_eq!(outer, Outer { point: POINT, rest: [("zz".into(), 3)].into() });
    assert_eq!(
        read::<BTreeMap<(u8, u8), u8>>("113([[[1, 2], [1]], {simple(0): 1, 129([3]): 2}])"),
        [((1, 2), 1), ((1, 3), 2)].into()
    );
}

#[test]
fn a_string_that_lies_whole_is_borrowed_by_any_route() {
    for notation in [
        "113([['whole'], [simple(0)]])",
        "113([[simple(1), 'whole'], [simple(0)]])",
        "113([[['whole']], 128([])])",
        "113([[1115(['whole'])], [simple(0)]])",
        "113([['whole'], [128('')]])",
        "113([[''], [128('whole')]])",
        "113([[106('-')], [128(['whole'])]])",
        "113([['whole'], [32(simple(0))]])",
    ] {
        let bytes = cbor(notation);
        let [text]: [&str; 1] = from_slice(&bytes).expect(notation);
        assert!(text == "whole" && bytes.as_ptr_range().contains(&text.as_ptr()), "{notation}");
    }

    #[derive(Deserialize)]
    struct Borrower<'a> {
        #[serde(borrow)]
        whole: Cow<'a, str>,
        #[serde(borrow)]
        joined: Cow<'a, str>,
        bytes: &'a [u8],
    }
    let bytes = cbor("113([[{'whole': 'a', 'bytes': h'01'}, 'b'], 128({'joined': 129('c')})])");
    let read: Borrower = from_slice(&bytes).unwrap();
    assert!(
        matches!((read.whole, read.joined, read.bytes), (Cow::Borrowed("a"), Cow::Owned(joined), [1]) if joined == "bc")
    );
}

#[test]
fn borrowing_a_concatenation_says_what_to_use() {
    let message = from_slice::<&str>(&cbor("113([['a'], 128('b')])")).unwrap_err().to_string();
    assert!(message.contains("`Cow` or `String`"), "{message}");
}

#[test]
fn errors_have_a_kind_an_offset_and_a_path() {
    #[derive(Debug, Deserialize)]
    #[allow(dead_code)]
    struct Shape {
        points: Vec<Point>,
    }
    for (entry, y, kind) in [
        ("0", "simple(5)", ErrorKind::Unpopulated),
        ("simple(0)", "simple(0)", ErrorKind::Loop),
        ("0", "128('a')", ErrorKind::Operands),
        ("0", "'text'", ErrorKind::Data),
        ("0", "256", ErrorKind::Data),
    ] {
        for point in [format!("{{'x': 1, 'y': {y}}}"), format!("129([1, {y}])")] {
            let bytes = cbor(&format!("113([[{entry}, 114(['x', 'y'])], {{'points': [129([0, 0]), {point}]}}])"));
            let expected = if kind == ErrorKind::Loop { 4 } else { bytes.len() - cbor(y).len() };
            for error in [
                from_slice::<Shape>(&bytes).unwrap_err(),
                serde_packed::from_reader::<Shape, _>(&bytes[..]).unwrap_err(),
            ] {
                assert_eq!(
                    (error.kind(), error.offset(), error.path()),
                    (kind, expected as u64, Some("points[1].y")),
                    "{error}"
                );
            }
        }
    }
}

#[test]
fn a_loop_is_a_loop_whichever_limit_it_would_reach() {
    let ring = |len: usize, wrap: &str| {
        let entries = (0..len).map(|i| wrap.replace('_', &format!("6({})", (i + 1) % len)) + ", 0");
        cbor(&format!("113([[{}{}], 6(0)])", "0, ".repeat(16), entries.collect::<Vec<_>>().join(", ")))
    };
    for bytes in [ring(1, "_"), ring(35, "_"), ring(90, "[_]"), ring(3, "{'a': 9(_)}")] {
        assert_eq!(serde_packed::unpack(&bytes).unwrap_err().kind(), ErrorKind::Loop);
        assert_eq!(from_slice::<Value>(&bytes).unwrap_err().kind(), ErrorKind::Loop);
    }
    let through_a_join = cbor("113([[106('-'), [128(simple(1))]], 128(simple(1))])");
    let unlimited = Unpacker::new().max_chain(usize::MAX).max_depth(usize::MAX).max_size(u64::MAX);
    assert_eq!(unlimited.unpack(&through_a_join).unwrap_err().kind(), ErrorKind::Loop);
}

#[test]
fn splicing_and_unpacking_can_be_switched_off() {
    let spliced = "113([[1115([1, 2])], [simple(0)]])";
    assert_eq!(read::<Vec<u8>>(spliced), [1, 2]);
    assert_eq!(read_with::<Vec<Vec<u8>>>(&Unpacker::new().splicing(false), spliced), [[1, 2]]);
    assert_eq!(error::<u8>("130(5)").kind(), ErrorKind::Unpopulated);
    assert_eq!(read_with::<u8>(&Unpacker::new().unpacking(false), "130(6(5))"), 5);
}

#[test]
fn a_listed_stand_in_is_text_where_the_target_asks_for_text() {
    let unpacker = Unpacker::new().stand_ins(&[StandIn::Base64, StandIn::LowerHex]);
    let texts =
        read_with::<Vec<String>>(&unpacker, "[22(h'fbff'), 108(113([[h'fb'], 128(h'ff')])), 21(h'61'), 22(h'')]");
    assert_eq!(texts, ["+/8=", "fbff", "a", ""]);
    assert_eq!(read_with::<serde_bytes::ByteBuf>(&unpacker, "22(h'fbff')"), [0xfb, 0xff]);
}

#[test]
fn an_ignored_value_is_not_expanded() {
    for (name, bomb) in crate::common::bombs::all() {
        assert!(from_slice::<IgnoredAny>(&bomb).is_ok(), "{name}");
    }
}

#[test]
fn annotations_say_what_each_reference_stands_for() {
    let bytes = cbor("113([['ab', 128('c')], [simple(1), simple(7)]])");
    let found = Unpacker::new().annotate(&bytes).unwrap();
    let found: Vec<_> = found.into_iter().map(|a| (a.offset, a.role, a.index, a.entry, a.meaning)).collect();
    let abc = Some(cbor("'abc'"));
    let expected = [
        (4, Role::Entry, 0, None, None),
        (7, Role::Entry, 1, None, None),
        (7, Role::Argument, 0, Some(4), abc.clone()),
        (12, Role::Shared, 1, Some(7), abc),
        (13, Role::Shared, 7, None, None),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_composed_entry_is_forgotten_when_its_table_closes() {
    let table = |word: &str| format!("113([['{word}', 128('-x')], [128('.'), simple(1), 129('y'), simple(1)]])");
    let expected = |word: &str| [".", "-x", "-xy", "-x"].map(|rest| format!("{word}{rest}"));
    let side_by_side = format!("[{}, {}]", table("a"), table("b"));
    assert_eq!(read::<[[String; 4]; 2]>(&side_by_side), [expected("a"), expected("b")]);

    let nested = format!("113([['o', 128('-x')], [128('.'), simple(1), {side_by_side}, simple(1)]])");
    let (_, before, inner, after): (String, String, [[String; 4]; 2], String) = read(&nested);
    assert_eq!((&*before, inner, &*after), ("o-x", [expected("a"), expected("b")], "o-x"));
}

#[test]
fn composed_text_of_any_length_is_whole() {
    for len in [1, 23, 24, 47, 48, 49, 460, 512, 5000, 70_000] {
        let piece: String = (0..len).map(|n| char::from(b'a' + (n % 26) as u8)).collect();
        let item = format!(
            "113([['', '{piece}', 129('é')], [129('.'), 128([simple(2), '{piece}', simple(2)]), simple(2), 138('<')]])"
        );
        let expected = [".", &format!("é{piece}{piece}é"), "é"].map(|rest| format!("{piece}{rest}"));
        let [first, second, third, last] = read::<[String; 4]>(&item);
        assert!([first, second, third] == expected && last == format!("<{piece}é"), "with {len} bytes");
    }
}

#[test]
fn a_template_gives_the_same_ends_at_each_use() {
    for (first, last) in [("<".to_string(), ">".to_string()), ("(".repeat(60), ")".repeat(300))] {
        let uses = "[128('a'), 128(128('bb')), 128(simple(0)), 129(['c', 128('d')]), 128('eee')]";
        let texts: Vec<String> = read(&format!("1113([['{first}'], [105([simple(0), '{last}']), ''], {uses}])"));
        let around = |middle: &str| format!("{first}{middle}{last}");
        let joined = format!("c{}", around("d"));
        assert_eq!(texts, [around("a"), around(&around("bb")), around(&first), joined, around("eee")]);
    }
}

#[test]
fn empty_arrays_and_tuples_keep_to_their_lengths_and_the_nesting_limit() {
    let shallow = |depth| Unpacker::new().max_depth(depth);
    assert_eq!(shallow(3).from_slice::<(Vec<u8>, (u8,))>(&cbor("[[], [1]]")).unwrap(), (vec![], (1,)));
    assert_eq!(shallow(2).from_slice::<(Vec<u8>,)>(&cbor("[[]]")).unwrap_err().kind(), ErrorKind::DepthLimit);
    assert_eq!(shallow(2).from_slice::<((u8,),)>(&cbor("[[1]]")).unwrap_err().kind(), ErrorKind::DepthLimit);
    assert!(from_slice::<(u8, u8)>(&cbor("[1]")).is_err() && from_slice::<(u8, u8)>(&cbor("[1, 2, 3]")).is_err());
    assert_eq!(read::<[(u8, u8); 2]>("113([[[1, 2]], [simple(0), [_ 3, 4]]])"), [(1, 2), (3, 4)]);
}
