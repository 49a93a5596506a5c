//! The manual. These are the pages of the repository's `docs` folder, and hold no code.
//!
//! | For | Read |
//! |---|---|
//! | Your own types, with repeats that you know of | [`marks`] |
//! | Small messages | [`dictionaries`] |
//! | Any data, with no marks | [`packing`] |
//! | Sockets, tokio, times and decimals | [`services`] |
//! | Python and JavaScript | [`bindings`] |
//! | Microcontrollers | [`devices`] |
//! | One part of a large item | [`parts`] |
//! | Logs, and a look at your data | [`command`] |
//! | COSE, CWT and SenML | [`keys`], [`tags`] |
//! | Input from others | [`limits`], [`dialects`] |
//! | Code that uses serde_cbor or ciborium | [`migration`] |
//! | Sizes and speeds | [`benchmarks`] |

macro_rules! pages {
    ($($page:ident)*) => {$(
        #[doc = include_str!(concat!("../manual/", stringify!($page), ".md"))]
        // The pages link to each other's files, which here are modules.
        #[doc = r#"<script>document.querySelectorAll(".docblock a").forEach((a) => a.setAttribute("href", a.getAttribute("href").replace(/^(\w+)\.md/, "../$1/index.html")))</script>"#]
        pub mod $page {}
    )*};
}

pages!(architecture benchmarks bindings command devices dialects dictionaries keys limits marks migration packing parts services tags);
