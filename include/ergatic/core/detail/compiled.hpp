#pragma once

/// @file
/// How the headers work with the optional library `ergatic::compiled`.
///
/// That target defines `ERGATIC_COMPILED`. The costly templates are then declared `extern` for
/// `double`, and its sources instantiate them. Other scalars still come from the headers, unless
/// `ERGATIC_DECLARATIONS_ONLY` is defined too: the definitions of the solvers are then not even
/// included, so that a file need not be compiled again when they change.

#include <Eigen/Core>

/// Explicitly instantiates a function template that is not overloaded, such as `f<double>`.
#define ERGATIC_DETAIL_INSTANTIATE(...) template decltype(__VA_ARGS__) __VA_ARGS__

#ifdef ERGATIC_COMPILED

/// Says that `ergatic::compiled` holds this instantiation of a function template.
#define ERGATIC_DETAIL_COMPILED(...) extern ERGATIC_DETAIL_INSTANTIATE(__VA_ARGS__)

namespace ergatic::detail {

/// Eigen aligns and frees its vectors by the instruction set, so a program that differs in it from
/// the library would crash. It fails to link instead, for want of this function.
template <int AlignmentInBytes>
bool compiled_for_the_same_instruction_set();

[[maybe_unused]] static const bool instruction_set_matches =
    compiled_for_the_same_instruction_set<EIGEN_DEFAULT_ALIGN_BYTES>();

}  // namespace ergatic::detail

#else

#define ERGATIC_DETAIL_COMPILED(...) static_assert(true)

#endif

#ifdef ERGATIC_COMPILED_IO
/// The same for `ergatic::compiled_io`.
#define ERGATIC_DETAIL_COMPILED_IO(...) extern ERGATIC_DETAIL_INSTANTIATE(__VA_ARGS__)
#else
#define ERGATIC_DETAIL_COMPILED_IO(...) static_assert(true)
#endif
