//! The two promises: what users wrote and stored with each release works today.

mod files;

/// The program, on the products that `upi-core` generates today.
#[path = "."]
mod on_todays_products {
    use upi_core as products;
    #[rustfmt::skip]
    #[path = "../../fixtures/83dd64d/program.rs"]
    mod program;
}

/// The same program, on the code that the release generated.
#[path = "."]
mod on_checked_in_code {
    #[path = "../../fixtures/83dd64d/generated/mod.rs"]
    mod products;
    #[allow(clippy::duplicate_mod)]
    #[rustfmt::skip]
    #[path = "../../fixtures/83dd64d/program.rs"]
    mod program;
}

#[path = "."]
mod second_release_on_todays_products {
    use upi_core as products;
    #[rustfmt::skip]
    #[path = "../../fixtures/cbe82dd/program.rs"]
    mod program;
}

#[path = "."]
mod second_release_on_checked_in_code {
    #[path = "../../fixtures/cbe82dd/generated/mod.rs"]
    mod products;
    #[allow(clippy::duplicate_mod)]
    #[rustfmt::skip]
    #[path = "../../fixtures/cbe82dd/program.rs"]
    mod program;
}

#[path = "."]
mod third_release_on_checked_in_code {
    #[path = "../../fixtures/e790443/generated/mod.rs"]
    mod products;
    #[rustfmt::skip]
    #[path = "../../fixtures/e790443/program.rs"]
    mod program;
}
