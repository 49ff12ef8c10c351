// Lets only those programs link that align Eigen's vectors as this library does.

#include <ergatic/core/detail/compiled.hpp>

namespace ergatic::detail {

template <int AlignmentInBytes>
bool compiled_for_the_same_instruction_set() {
  return true;
}

template bool compiled_for_the_same_instruction_set<EIGEN_DEFAULT_ALIGN_BYTES>();

}  // namespace ergatic::detail
