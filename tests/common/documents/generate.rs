//! Made-up documents, the same on every run. The packer was not tuned on them.

use super::plain::{Line, Order, Request};
use super::sets::LogLine;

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

/// The log of that shop's servers, with ids, addresses and times inside the text.
pub fn log_lines(count: usize) -> Vec<LogLine> {
    let random = &mut Random(3);
    let (mut millis, mut request) = (40_000_000, String::new());
    let line = |_| {
        millis += random.below(700);
        if random.below(3) == 0 {
            request = format!("req-{:08x}-{:04x}", random.below(1 << 32), random.below(1 << 16));
        }
        let clock =
            |at: u64| format!("{:02}:{:02}:{:02}.{:03}", at / 3_600_000, at / 60_000 % 60, at / 1000 % 60, at % 1000);
        let (host, order, took) =
            (format!("10.4.{}.{}", random.below(3), random.below(200)), 7_000_000 + millis / 900, random.below(900));
        let path = random.pick(&["/api/v2/cart", "/api/v2/orders", "/healthz", "/api/v2/products/search"]);
        let (level, target, message) = match random.below(12) {
            0..5 => (
                "INFO",
                "http::access",
                format!("{host} \"GET {path} HTTP/1.1\" status: 200 len: {} time: 0.{took:03}s", random.below(9000)),
            ),
            5..7 => (
                "INFO",
                "orders::checkout",
                format!("Order {order} was confirmed for customer {} after {took} ms", random.name()),
            ),
            7..9 => (
                "DEBUG",
                "storage::pool",
                format!("Acquired connection {} to {host}:5432, idle since {}", random.below(32), clock(millis - took)),
            ),
            9 => (
                "WARN",
                "payments::gateway",
                format!("Retrying the payment for order {order} (attempt {} of 5): timed out", 1 + random.below(4)),
            ),
            10 => (
                "INFO",
                "cache::evict",
                format!("Evicted key session:{:012x} from the cache; {took} entries remain", random.below(1 << 48)),
            ),
            _ => (
                "ERROR",
                "http::upstream",
                format!("Upstream {host}:8080 closed the connection while {request} was reading {path}"),
            ),
        };
        let request = (target != "cache::evict").then(|| request.clone());
        LogLine {
            time: format!("2026-03-14T{}Z", clock(millis)),
            level: level.into(),
            target: format!("shop::{target}"),
            request,
            message,
        }
    };
    (0..count).map(line).collect()
}
