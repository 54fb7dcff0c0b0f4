//! Generates the products, from the bundled templates or from those that the environment names.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "products")]
    {
        let source = std::env::var("UPI_TEMPLATES")
            .ok()
            .filter(|folder| !folder.is_empty());
        let source = source
            .unwrap_or_else(|| "bundled".into())
            .replace('\n', " ");
        println!("cargo::rustc-env=UPI_TEMPLATE_SOURCE={source}");
        upi_codegen::Config::from_env().build();
    }
}
