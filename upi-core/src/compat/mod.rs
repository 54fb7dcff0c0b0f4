//! What only code from earlier releases names. Users have such code checked in, so none of this may go.

mod macros;
mod run;
