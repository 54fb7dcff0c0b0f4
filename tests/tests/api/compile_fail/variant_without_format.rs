#[derive(upi_core::Cfi)]
enum Trade {
    #[cfi("JFTXFC")]
    Forward,
    Swap,
}

#[derive(upi_core::Cfi)]
enum Misspelt {
    #[cfi("JFTXFC")]
    Forward,
    #[cfi("HFTZVC")]
    Option,
}

fn main() {}
