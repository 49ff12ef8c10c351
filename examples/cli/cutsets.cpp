#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <string>
#include <vector>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

constexpr int most_listed_cut_sets = 10'000'000;

/// In full while it is exact.
std::string cut_set_count(double count, output_format format) {
  constexpr double exact_below = 0x1p53;
  if (count < exact_below) return text::concat(static_cast<std::uint64_t>(count));
  return format == output_format::json ? text::to_json(count) : text::number(count, 10);
}

void print_cut_sets_json(const cut_set_summary& found, std::ostream& out) {
  out << "{\"count\": " << cut_set_count(found.count, output_format::json)
      << ", \"count_by_order\": [";
  for (std::size_t k = 0; k < found.count_by_order.size(); ++k)
    out << (k == 0 ? "" : ", ") << cut_set_count(found.count_by_order[k], output_format::json);
  out << "], \"results\": [";
  for (const cut_set& one : found.likeliest) {
    out << (&one == found.likeliest.data() ? "\n" : ",\n") << "  {\"events\": [";
    for (std::size_t k = 0; k < one.events.size(); ++k)
      out << (k == 0 ? "" : ", ") << text::to_json(one.events[k]);
    out << ']' << (one.probability ? ", \"probability\": " + text::to_json(*one.probability) : "")
        << '}';
  }
  out << "\n]}\n";
}

void print_cut_sets(const cut_set_summary& found, output_format format, std::ostream& out) {
  if (format == output_format::json) return print_cut_sets_json(found, out);
  if (format == output_format::table) {
    out << cut_set_count(found.count, format) << " minimal cut set"
        << (found.count == 1 ? "\n" : "s\n");
    table orders{.columns = {{"order"}, {"count"}}};
    for (std::size_t k = 0; k < found.count_by_order.size(); ++k) {
      if (found.count_by_order[k] > 0)
        orders.rows.push_back({text::concat(k), cut_set_count(found.count_by_order[k], format)});
    }
    if (!orders.rows.empty()) print(orders, format, out << '\n');
    if (found.likeliest.empty()) return;
    out << '\n';
  }
  table sets{.columns = {{"probability", 6}, {"order"}, {"events"}}};
  for (const cut_set& one : found.likeliest) {
    std::string events;
    for (const std::string& name : one.events) events += (events.empty() ? "" : ", ") + name;
    sets.rows.push_back({one.probability ? cell(*one.probability) : cell(),
                         static_cast<double>(one.events.size()), events});
  }
  print(sets, format, out);
}

/// What the probabilities of the cut sets do not say.
void note_cut_set_assumptions(const arguments& given, const component_system<>& system) {
  const system_design<>& design = system.design();
  const auto negates = [](const auto& self, const block& one) -> bool {
    return one.kind() == block_kind::negation ||
           std::any_of(one.blocks().begin(), one.blocks().end(),
                       [&](const block& inner) { return self(self, inner); });
  };
  if (negates(negates, design.structure) ||
      std::any_of(design.blocks.begin(), design.blocks.end(),
                  [&](const named_block& one) { return negates(negates, one.structure); })) {
    given.note("The tree has negations: a cut set causes the top event if no other event holds.");
  }
  if (given.has("--at")) return;
  if (system.has_proof_tests()) {
    given.note(
        "Tested events count with their mean probabilities, whose product is not the mean "
        "of the product; --at T takes them at one time.");
  }
  if (std::any_of(design.components.begin(), design.components.end(), [](const component<>& one) {
        return one.model || (one.failure_rate > 0 && one.repair_rate == 0 && !one.proof_test);
      })) {
    given.note("The probabilities are those of the long run; --at T takes them at a time.");
  }
}

void run_cutsets(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  cut_set_request request{.time = given.number("--at")};
  if (request.time) check_time("the time of --at", *request.time);
  if (const auto limit = given.count("--limit", 0, most_listed_cut_sets))
    request.limit = static_cast<std::size_t>(*limit);
  if (const auto order = given.count("--max-order", 0, most_listed_cut_sets))
    request.max_order = static_cast<std::size_t>(*order);
  const model_file file = load_model(given);
  if (!file.has_components()) refuse_file(file.name(), "cut sets need a fault tree or components");
  const solver_options options = solver_options_of(given, file);
  const component_system<> system = file.time_varying_system();
  if (given.has("--importance")) {
    if (request.max_order) refuse("--importance counts all cut sets, so it takes no --max-order");
    table ranking{.columns = {{"event"}, {"fussell_vesely", 6}}};
    for (const auto& [name, value] : fussell_vesely(system, request.time, options)) {
      if (!given.has("--limit") || ranking.rows.size() < request.limit)
        ranking.rows.push_back({name, value});
    }
    print(ranking, format, to.out);
  } else {
    const cut_set_summary found = minimal_cut_sets(system, request, options);
    print_cut_sets(found, format, to.out);
    if (!found.likeliest.empty() && !found.likeliest.front().probability) {
      return given.note(
          "The components depend on one another, so a cut set's probability is no "
          "product. The shortest sets come first.");
    }
  }
  note_cut_set_assumptions(given, system);
}

}  // namespace

command cutsets_command() {
  return {.name = "cutsets",
          .summary = "The minimal cut sets of a fault tree or of components",
          .examples = R"(All minimal cut sets are counted, however few are listed.

Examples:
  ergatic cutsets cooling.xml --at 720          their count by order, and the 20 likeliest
  ergatic cutsets cooling.xml --max-order 2 --limit 1000 --format csv
  ergatic cutsets cooling.xml --importance      the events by Fussell-Vesely importance)",
          .options = with_solver_options(with_model_options({
              {"--max-order", "K", "List only sets of at most K events"},
              {"--limit", "N", "List the N likeliest; 20 by default"},
              {"--at", "T", "Take the probabilities at this time, and not in the long run"},
              {"--importance", "", "Rank the events by Fussell-Vesely importance instead"},
              format_option(),
          })),
          .run = run_cutsets};
}

}  // namespace ergatic::cli
