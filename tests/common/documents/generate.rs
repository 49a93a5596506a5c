//! Made-up documents, the same on every run. The packer was not tuned on them.

use super::plain::{Line, Order, Request};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % bound
    }

    /// One of the choices, the first ones more often.
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        let bound = self.below(choices.len() as u64) + 1;
        choices[self.below(bound) as usize]
    }

    fn name(&mut self) -> String {
        let syllables = ["an", "be", "ko", "li", "mar", "no", "ra", "sun", "ti", "ve", "wen", "yu"];
        (0..2 + self.below(3)).map(|_| syllables[self.below(12) as usize]).collect()
    }
}

/// The access log of a web shop.
pub fn requests(count: usize) -> Vec<Request> {
    let random = &mut Random(1);
    let sections = ["products", "search", "static/img", "account/orders", "api/v2/cart", "help"];
    let systems = ["Windows NT 10.0; Win64; x64", "Macintosh; Intel Mac OS X 14_5", "X11; Linux x86_64"];
    let mut time = 1_790_000_000_000;
    let request = |_| {
        time += random.below(900);
        Request {
            time,
            method: random.pick(&["GET", "GET", "POST", "PUT"]).into(),
            url: format!("https://shop.example/{}/{}?page={}", random.pick(&sections), random.name(), random.below(9)),
            status: [200, 200, 200, 304, 404][random.below(5) as usize],
            bytes: random.below(80_000) as u32,
            agent: format!("Mozilla/5.0 ({}) Browser/{}.0", random.pick(&systems), 120 + random.below(12)),
            referrer: (random.below(3) > 0).then(|| format!("https://shop.example/{}", random.pick(&sections))),
            seconds: random.below(4000) as f32 / 1000.0,
        }
    };
    (0..count).map(request).collect()
}

/// That shop's orders.
pub fn orders(count: usize) -> Vec<Order> {
    let random = &mut Random(2);
    let colours = ["Black", "White", "Navy", "Olive", "Crimson"];
    let goods = ["Cotton Shirt", "Wool Socks", "Rain Jacket", "Canvas Bag", "Steel Bottle", "Desk Lamp"];
    let order = |id: usize| Order {
        id: 7_000_000 + id as u64,
        customer: format!("{}.{}@{}", random.name(), random.name(), random.pick(&["mail.example", "post.example.org"])),
        country: random.pick(&["Germany", "France", "Japan", "Brazil", "Canada", "Kenya"]).into(),
        lines: (0..1 + random.below(4))
            .map(|_| {
                let product = format!(
                    "{} {}, size {}",
                    random.pick(&colours),
                    random.pick(&goods),
                    random.pick(&["M", "L", "S"])
                );
                Line { cents: 99 * product.len() as u32, product, quantity: 1 + random.below(3) as u32 }
            })
            .collect(),
        paid: random.below(10) > 0,
        note: (random.below(6) == 0).then(|| format!("Please leave it with {} next door", random.name())),
    };
    (0..count).map(order).collect()
}
