// The making of a model from a file.

#include <ergatic/io/any_model.hpp>

namespace ergatic {

template std::optional<double> model_file::period(const named_parameters<double>&) const;
template ctmc<double> model_file::chain(const named_parameters<double>&) const;
template time_varying_ctmc<double> model_file::time_varying_chain(
    const named_parameters<double>&) const;
template fault_tree<double> model_file::tree(const named_parameters<double>&) const;
template component_system<double> model_file::system(const named_parameters<double>&) const;
template component_system<double> model_file::time_varying_system(
    const named_parameters<double>&) const;
ERGATIC_DETAIL_INSTANTIATE(make_model<double>);
ERGATIC_DETAIL_INSTANTIATE(make_chain_model<double>);

}  // namespace ergatic
