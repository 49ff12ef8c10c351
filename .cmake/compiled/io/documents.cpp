// The formulas of a file's model, and its report.

#include <ergatic/io/detail/report/report_page.hpp>
#include <ergatic/io/html_report.hpp>
#include <ergatic/io/symbolic_model.hpp>

namespace ergatic {

ERGATIC_DETAIL_INSTANTIATE(make_symbolic_model<double>);
ERGATIC_DETAIL_INSTANTIATE(detail::html::write_report<html_report, report_options>);

}  // namespace ergatic
