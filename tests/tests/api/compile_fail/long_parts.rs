#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {0} {1}")]
struct Plain(upi_core::Lei, u32);

#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {0.1}")]
struct Nested((u8, upi_core::NameText<28>));

#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {0}{1}")]
struct Generic<T: upi_core::NamePart>(T, upi_core::NameText<28>);

#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {0.1}")]
struct Borrowing<'a>((&'a str, upi_core::NameText<28>));

fn main() {}
