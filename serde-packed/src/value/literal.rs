//! The `cbor!` macro. It takes one member at a time, and moves it to the list of finished ones.

/// Builds a [`Value`](crate::Value) from something that looks like JSON.
///
/// A key may be any value, and `b"…"` is a byte string. Any other expression is taken by reference,
/// through [`to_value`](crate::to_value). A key of several tokens goes in parentheses, unless it is
/// a negative number.
///
/// ```
/// let port = 8080;
/// let value = serde_packed::cbor!({"a": [1, "b", null], -1: b"key", "port": port + 1});
/// assert_eq!(value["a"][1].as_str(), Some("b"));
/// assert_eq!(value.to_string(), r#"{-1: h'6b6579', "a": [1, "b", null], "port": 8081}"#);
/// ```
///
/// # Panics
/// If an expression's `Serialize` impl fails.
///
/// *Needs the feature `alloc`.*
#[macro_export]
macro_rules! cbor {
    ($($value:tt)+) => {
        $crate::__cbor!($($value)+)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __cbor {
    // Where all members that are left are one token each, they take no recursion.
    (@array [$($done:expr,)*] $($item:tt),* $(,)?) => {
        <$crate::Value as ::core::iter::FromIterator<$crate::Value>>::from_iter([$($done,)* $($crate::__cbor!($item),)*])
    };
    (@array [$($done:expr,)*] $item:tt, $($rest:tt)*) => {
        $crate::__cbor!(@array [$($done,)* $crate::__cbor!($item),] $($rest)*)
    };
    (@array [$($done:expr,)*] $item:expr $(, $($rest:tt)*)?) => {
        $crate::__cbor!(@array [$($done,)* $crate::__cbor!($item),] $($($rest)*)?)
    };

    (@map [$($done:expr,)*] $($key:tt : $value:tt),* $(,)?) => {
        <$crate::Value as ::core::iter::FromIterator<($crate::Value, $crate::Value)>>::from_iter([
            $($done,)* $(($crate::__cbor!($key), $crate::__cbor!($value)),)*
        ])
    };
    (@map [$($done:expr,)*] - $key:tt : $($rest:tt)*) => {
        $crate::__cbor!(@map [$($done,)*] (-$key) : $($rest)*)
    };
    (@map [$($done:expr,)*] $key:tt : $value:tt, $($rest:tt)*) => {
        $crate::__cbor!(@map [$($done,)* ($crate::__cbor!($key), $crate::__cbor!($value)),] $($rest)*)
    };
    (@map [$($done:expr,)*] $key:tt : $value:expr $(, $($rest:tt)*)?) => {
        $crate::__cbor!(@map [$($done,)* ($crate::__cbor!($key), $crate::__cbor!($value)),] $($($rest)*)?)
    };

    (@token $literal:literal) => { $crate::Value::from($literal) };
    (@token $other:expr) => { $crate::to_value(&$other).expect("the expression in `cbor!` can be serialized") };

    (null) => { $crate::Value::Null };
    ([$($items:tt)*]) => { $crate::__cbor!(@array [] $($items)*) };
    ({$($pairs:tt)*}) => { $crate::__cbor!(@map [] $($pairs)*) };
    (- $($negated:tt)+) => { $crate::__cbor!(@token (- $($negated)+)) };
    ($token:tt) => { $crate::__cbor!(@token $token) };
    ($other:expr) => { $crate::__cbor!(@token ($other)) };
}
