#pragma once

#include <concepts>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/systems/detail/common/model_module.hpp>
#include <ergatic/systems/detail/varying/varying_module.hpp>
#include <ergatic/systems/phased.hpp>
#include <utility>

namespace ergatic {

/// Holds any model as a component of a system: a chain of any kind, a renewal unit, a phased model
/// or another system. Copies share the model. It is empty by default.
template <scalar T = double>
class submodel {
 public:
  submodel() noexcept
      : module_(nullptr) {}  // not defaulted: g++ 12 then crashes on an aggregate that holds one

  /// From a model with the same scalar type.
  template <measurable Model>
  requires std::same_as<typename Model::scalar_type, T> submodel(const Model& model)
      : module_(detail::systems::module_maker<Model>::make(model)) {}

  /// Whether it holds a model.
  explicit operator bool() const { return module_ != nullptr; }

  /// @cond
  explicit submodel(detail::systems::module_pointer<T> module) : module_(std::move(module)) {}

  [[nodiscard]] const detail::systems::module_pointer<T>& as_module() const { return module_; }
  /// @endcond

 private:
  detail::systems::module_pointer<T> module_;
};

}  // namespace ergatic
