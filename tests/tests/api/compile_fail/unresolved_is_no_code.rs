use upi_core::upi::foreign_exchange::option::ndo;

fn cfi(request: &ndo::Request) -> Result<upi_core::Cfi, upi_core::Errors> {
    request.derive()?.cfi()
}

fn main() {}
