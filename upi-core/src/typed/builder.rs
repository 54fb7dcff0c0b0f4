//! What generated builders are made of.

use std::marker::PhantomData;

/// A list of the attributes set so far that holds `Attribute`. The compiler infers its `Position`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "the required attribute `{Attribute}` is not set",
    label = "set it before `build`"
)]
pub trait Has<Attribute, Value, Position> {
    fn get(&self) -> Value;

    fn value_of(&self, _: Attribute) -> Value {
        self.get()
    }
}

#[doc(hidden)]
pub struct First;

#[doc(hidden)]
pub struct Later<Position>(PhantomData<Position>);

#[diagnostic::do_not_recommend]
impl<Attribute, Value: Clone, Rest> Has<Attribute, Value, First>
    for (PhantomData<Attribute>, Value, Rest)
{
    fn get(&self) -> Value {
        self.1.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<Attribute, Value, Other, OtherValue, Rest, Position> Has<Attribute, Value, Later<Position>>
    for (Other, OtherValue, Rest)
where
    Rest: Has<Attribute, Value, Position>,
{
    fn get(&self) -> Value {
        self.2.get()
    }
}

#[doc(hidden)]
pub trait HasOptional {
    type Optional;
}

/// A struct whose builder ends by handing it to `finish`.
#[doc(hidden)]
pub trait Build<Built>: Sized {
    type Builder;

    fn start(finish: fn(Self) -> Built) -> Self::Builder;
}
