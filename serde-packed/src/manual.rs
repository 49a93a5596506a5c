//! The manual. These are the pages of the repository's `docs` folder, and hold no code.
//!
//! | For | Read |
//! |---|---|
//! | What the bytes look like, and the words for that | [`format`](mod@format) |
//! | Small messages | [`dictionaries`] |
//! | Your own types, with repeats that you know of | [`marks`] |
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
        // The pages link to each other's files, which here are modules. Of two definitions of a link, the first counts.
        #[doc = include_str!("manual_links.md")]
        #[doc = include_str!(concat!("../manual/", stringify!($page), ".md"))]
        pub mod $page {}
    )*};
}

pages!(architecture benchmarks bindings command devices dialects dictionaries format keys limits marks migration packing parts services tags);
