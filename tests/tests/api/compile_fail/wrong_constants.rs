use upi_core::{cfi, date, isin, lei, upi};

fn main() {
    cfi!("HFTZVC");
    cfi!("HFTDV");
    cfi!("HFTDVC", transparent);
    upi!("QZ9TV7CL8TQB");
    upi!(QZ9TV7CL8TQT);
    isin!("US0378331006");
    isin!("us0378331005");
    isin!("US0378331005", 2);
    lei!("HWUPKR0MPOU8FGXBT395");
    date!("2027-02-29");
}
