enum Delivery {
    Cash,
    Physical,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{letter}", letter = match delivery { Delivery::Cash => "C" })]
struct Forward {
    delivery: Delivery,
}

fn main() {}
