//! Fits each direct call to the function's own type, which only linking settles.
//!
//! A call may have been made with no prototype, or with one that differs from the definition's.

use crate::syntax::c::typed::{
    Base, Callee, Expr, ExprId, ExprKind, Function, FunctionId, IntegerId, Program, Type, push,
};

pub struct DirectCall {
    pub id: ExprId,
    /// The type that the function seemed to have there.
    pub ty: Type,
}

pub fn fit(program: &mut Program, call: &DirectCall) {
    let Expr { kind: ExprKind::Call(Callee::Direct(function), given), ty, span } = program[call.id]
    else {
        unreachable!("only direct calls are noted")
    };
    if program[function].ty == call.ty && program.signature(function).has_prototype {
        return;
    }
    if !can_fit(program, call, function, &program[given]) {
        let callee = misfit(program, call, function);
        program[call.id].kind = ExprKind::Call(callee, given);
        return;
    }
    let signature = program.signature(function);
    let (parameters, result) = (signature.parameters.clone(), signature.result);
    let mut arguments = program[given].to_vec();
    for (argument, &wanted) in arguments.iter_mut().zip(&parameters) {
        let Expr { ty, span, .. } = program[*argument];
        if ty != wanted && program.types.is_scalar(wanted) {
            *argument = program.add(ExprKind::Convert(*argument), wanted, span);
        }
    }
    let kind = ExprKind::Call(Callee::Direct(function), program.add_list(&arguments));
    program[call.id] = match ty {
        _ if ty == result || (program.types.record(ty).is_some() && result != Type::VOID) => {
            Expr { kind, ty, span }
        }
        _ => Expr { kind: ExprKind::Convert(program.add(kind, result, span)), ty, span },
    };
}

fn can_fit(program: &Program, call: &DirectCall, function: FunctionId, given: &[ExprId]) -> bool {
    let (signature, types) = (program.signature(function), &program.types);
    let converts = |from: Type, to: Type| {
        let is_float = |ty| types.is_arithmetic(ty) && types.int_type(ty).is_none();
        match (
            types.is_scalar(from) && types.is_scalar(to),
            types.is_pointer(from) || types.is_pointer(to),
        ) {
            (true, has_pointer) => !has_pointer || !(is_float(from) || is_float(to)),
            (false, _) => {
                types.compatible(from, to) && types.fixed_size(from) == types.fixed_size(to)
            }
        }
    };
    // A function that takes a number where the library's takes a pointer, or a struct where that
    // takes a string, only shares its name.
    let is_library = program[function].is_library;
    let passes = |(&argument, &wanted): (&ExprId, &Type)| {
        let (ty, is_null) =
            (program[argument].ty, program.integer(argument).is_some_and(|it| it.is_zero()));
        let leads_to_record = types.element(ty).is_some_and(|it| types.record(it).is_some());
        let wants_numbers = types.element(wanted).is_some_and(|it| types.is_arithmetic(it));
        let is_alike =
            types.is_pointer(ty) == types.is_pointer(wanted) && !(leads_to_record && wants_numbers);
        converts(ty, wanted) && (!is_library || is_null || is_alike)
    };
    let (ty, count) = (program[call.id].ty, signature.parameters.len());
    (given.len() == count || (given.len() > count && (signature.is_variadic || !is_library)))
        && given.iter().zip(&signature.parameters).all(passes)
        && (ty == Type::VOID || signature.result == Type::VOID || converts(signature.result, ty))
}

/// What a call that cannot be fitted calls. If the program defines the function, it is called as
/// through a pointer of the wrong type. Otherwise the call is of some other function of that name.
fn misfit(program: &mut Program, call: &DirectCall, id: FunctionId) -> Callee {
    let function = &program[id];
    if function.body.is_none() || function.is_library {
        let other = Function {
            is_declared: function.is_declared,
            never_returns: function.never_returns,
            ..Function::new(function.name.clone(), call.ty, function.span)
        };
        return Callee::Direct(FunctionId(push(&mut program.functions, other)));
    }
    let (pointer, span) = (program.types.pointer_to(call.ty), program[call.id].span);
    let zero = IntegerId(push(&mut program.pools.integers, 0.into()));
    Callee::Pointer(program.add(ExprKind::Address(Base::Function(id), zero), pointer, span))
}
