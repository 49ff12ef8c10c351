#include <boost/math/differentiation/autodiff.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <ergatic/catalog/training.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/measures/derivation.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/solve/distribution.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::derivation_test {

using exact = boost::multiprecision::cpp_rational;

symbolic named(std::string_view name) { return symbolic::parameter(name); }
symbolic numbered(const char* stem, std::size_t k) { return named(stem + std::to_string(k)); }

/// States that are all up but the last `down`.
symbolic_chain states(std::size_t size, std::size_t down) {
  symbolic_chain chain{std::vector<symbolic_state>(size)};
  for (std::size_t i = size - down; i < size; ++i) chain.states[i].up = false;
  return chain;
}

symbolic_chain duplex() {
  const symbolic lambda = named("lambda");
  const symbolic mu = named("mu");
  return {states(3, 1).states, {{0, 1, 2 * lambda}, {1, 2, lambda}, {1, 0, mu}, {2, 1, mu}}};
}

TEST_CASE("the formulas of a duplex are those of the textbooks") {
  const derivation found = derive(duplex());
  CHECK(to_string(found.equations[1]) == "dP1/dt = -(lambda + mu)*P1 + 2*lambda*P0 + mu*P2");
  CHECK(to_latex(found.equations[0]) == R"(\frac{dP_{0}}{dt} = -2\,\lambda\,P_{0} + \mu\,P_{1})");
  CHECK(to_string(*found.steady_unavailability) == "2*lambda^2/(2*lambda^2 + 2*lambda*mu + mu^2)");
  CHECK(to_string(*found.mttf) == "(3*lambda + mu)/(2*lambda^2)");
  CHECK(to_string(leading_term(*found.steady_unavailability, {"lambda"})) == "2*lambda^2/mu^2");
  CHECK(to_string(leading_term(*found.mttf, {"lambda"})) == "mu/(2*lambda^2)");
  CHECK(found.omitted.empty());

  using boost::math::differentiation::make_fvar;
  using dual = decltype(make_fvar<double, 1>(0));
  const dual life =
      found.mttf->evaluate<dual>({{"lambda", make_fvar<double, 1>(2)}, {"mu", dual(8)}});
  CHECK(life.derivative(0) == 1.75);
  CHECK(life.derivative(1) == -1.375);
}

TEST_CASE("the ageing model's formulas are the catalogue's, term for term") {
  const symbolic a0 = named("a0");
  const symbolic b0 = named("b0");
  const symbolic a1 = named("a1");
  const symbolic b1 = named("b1");
  const symbolic mu = named("mu");
  const symbolic s = named("s");
  const derivation found =
      derive({states(4, 3).states, {{0, 1, a0}, {0, 2, b0}, {1, 3, a1}, {2, 3, b1}, {3, 0, mu}}});
  const symbolic alpha = a0 + b0 + a1 + b1 + mu;
  const symbolic beta = a1 * b1 + (a0 + b0) * (a1 + b1) + mu * (a0 + b0 + a1 + b1);
  const symbolic gamma = mu * a1 * b1 + mu * (a0 * b1 + b0 * a1) + a1 * b1 * (a0 + b0);
  CHECK(found.characteristic == std::vector{alpha, beta, gamma});
  CHECK(found.transforms[0] ==
        (s + mu) * (s + a1) * (s + b1) / (s * (pow(s, 3) + alpha * s * s + beta * s + gamma)));
  CHECK(found.steady_availability == mu * a1 * b1 / gamma);
  CHECK(to_string(found.transforms[0]).starts_with("(s + a1)*(s + b1)*(s + mu)/(s*(s^3 + "));
}

TEST_CASE("the training model's formulas are the catalogue's") {
  const symbolic tiring = named("b0");
  const derivation found = derive({states(5, 4).states,
                                   {{0, 1, named("a0")},
                                    {0, 2, named("h") * tiring},
                                    {0, 4, named("w") * tiring},
                                    {1, 3, named("a1")},
                                    {2, 3, named("b1")},
                                    {4, 3, named("c")},
                                    {3, 0, named("mu")}}});
  // Both sides are linear in each parameter above and below the line, so they would differ at
  // nearly every point if they differed in a term.
  random_chains random(5);
  for (int trial = 0; trial < 4; ++trial) {
    const auto draw = [&] { return exact(1 + random.below(1'000'000), 977); };
    const training_rates<exact> rates{
        {draw(), draw(), draw(), draw(), draw()}, draw(), draw(), draw()};
    const exact s = draw();
    const auto& [a0, b0, a1, b1, mu] = rates.ageing;
    const named_parameters<exact> at{{"a0", a0},
                                     {"b0", b0},
                                     {"a1", a1},
                                     {"b1", b1},
                                     {"mu", mu},
                                     {"h", rates.tiring_weight},
                                     {"w", rates.improving_weight},
                                     {"c", rates.improved_failure},
                                     {"s", s}};
    const auto transforms = training_transforms(rates);
    for (std::size_t i = 0; i < transforms.size(); ++i) {
      CHECK(found.transforms[i].evaluate(at) == transforms[i](s));
      CHECK(found.steady_probabilities[i].evaluate(at) ==
            training_steady_probabilities(rates)[static_cast<state_index>(i)]);
    }
  }
}

TEST_CASE("formulas agree exactly with the numeric solvers on random graphs") {
  const symbolic a = named("a");
  const symbolic b = named("b");
  const symbolic c = named("c");
  const std::vector<symbolic> rates = {a,     b,     2 * a,       a * (1 - c),
                                       c * b, 1 / b, a / (a + b), symbolic(3) / 7};
  const exact s(5, 13);
  const named_parameters<exact> at{
      {"a", exact(3, 101)}, {"b", exact(17, 5)}, {"c", exact(9, 11)}, {"s", s}};
  random_chains random(19);
  for (std::size_t trial = 0; trial < 40; ++trial) {
    INFO("trial " << trial);
    const chain_shape shape = chain_shapes[trial % chain_shapes.size()];
    const chain_data graph = random.chain({.size = 2 + random.below(5), .shape = shape});
    symbolic_chain chain;
    ctmc_builder<exact> builder;
    vector_of<exact> initial = detail::zeros<exact>(std::ssize(graph.up));
    for (const bool up : graph.up) {
      builder.state(std::to_string(chain.states.size()), up);
      chain.states.push_back({.up = up});
    }
    chain.states[0].initial = trial % 3 == 0 ? c : 1;
    chain.states[1].initial = 1 - chain.states[0].initial;
    for (const state_index i : {0, 1})
      initial[i] = chain.states[static_cast<std::size_t>(i)].initial.evaluate(at);
    for (const auto& [from, to, unused] : graph.edges) {
      const symbolic_transition& edge = chain.transitions.emplace_back(
          symbolic_transition{static_cast<state_index>(from), static_cast<state_index>(to),
                              rates[random.below(rates.size())]});
      builder.transition(edge.from, edge.to, edge.rate.evaluate(at));
    }
    const ctmc<exact> model = builder.build().with_initial(initial);
    const derivation found = derive(chain);
    REQUIRE(found.omitted.empty());
    const auto limits = steady_distribution(model).probabilities;
    const auto transforms = laplace_transforms(model);
    for (std::size_t i = 0; i < transforms.size(); ++i) {
      CHECK(found.steady_probabilities[i].evaluate(at) == limits[static_cast<state_index>(i)]);
      CHECK(found.transforms[i].evaluate(at) == transforms[i](s));
    }
    CHECK(found.availability_transform->evaluate(at) == availability_transform(model)(s));
    CHECK(found.steady_availability->evaluate(at) == steady_availability(model));
    CHECK(*found.steady_availability + *found.steady_unavailability == 1);
    const rational_function<exact> survival = reliability_transform(model);
    REQUIRE(found.mttf_is_infinite == (survival.denominator()[0] == 0));
    if (found.mttf) CHECK(found.mttf->evaluate(at) == survival(exact(0)));
  }
}

TEST_CASE("factors that the graph hides are cancelled") {
  // Two independent units that go round three states each. The first alone decides.
  symbolic_chain chain = states(9, 3);
  for (std::size_t i = 0; i < 9; ++i) {
    const auto here = static_cast<state_index>(i);
    chain.transitions.push_back({here, (here + 3) % 9, numbered("a", i / 3)});
    chain.transitions.push_back({here, here / 3 * 3 + (here + 1) % 3, numbered("b", i % 3)});
  }
  const derivation both = derive(chain);
  const derivation alone = derive(
      {states(3, 1).states, {{0, 1, named("a0")}, {1, 2, named("a1")}, {2, 0, named("a2")}}});
  CHECK(to_string(*both.steady_availability) == to_string(*alone.steady_availability));
  CHECK(to_string(*both.availability_transform) == to_string(*alone.availability_transform));
  CHECK(to_string(*both.mttf) == "(a0 + a1)/(a0*a1)");
}

TEST_CASE("thirty states in two parameters, and ten in a dozen, are within the limits") {
  symbolic_chain queue = states(30, 1);
  for (state_index i = 0; i < 29; ++i) {
    queue.transitions.push_back({i, i + 1, named("lambda")});
    queue.transitions.push_back({i + 1, i, named("mu")});
  }
  const derivation found = derive(queue);
  REQUIRE(found.omitted.empty());
  const symbolic load = named("lambda") / named("mu");
  CHECK(found.steady_unavailability == pow(load, 29) * (1 - load) / (1 - pow(load, 30)));

  symbolic_chain ten = states(10, 3);
  for (std::size_t e = 0; e < 18; ++e) {
    const auto from = static_cast<state_index>(e % 10);
    ten.transitions.push_back({from, (from + (e < 10 ? 1 : 7)) % 10, numbered("r", e % 12)});
  }
  CHECK(derive(ten).omitted.empty());
}

TEST_CASE("a part that is too large is named, and does not cost the others") {
  symbolic_chain star = states(25, 24);
  for (std::size_t i = 1; i < 25; ++i) {
    star.transitions.push_back({0, static_cast<state_index>(i), named("lambda")});
    star.transitions.push_back({static_cast<state_index>(i), 0, numbered("mu", i)});
  }
  const derivation found = derive(star);
  CHECK(found.steady_availability);
  CHECK(to_string(*found.mttf) == "1/(24*lambda)");
  REQUIRE(found.omitted.size() == 2);
  CHECK(found.omitted[1].part == "transforms");
  CHECK(found.omitted[1].cause.find("limit") != std::string::npos);
  CHECK(found.transforms.empty());
}

TEST_CASE("a parameter may be called s, and a faulty chain is refused") {
  const derivation found = derive({states(2, 1).states, {{0, 1, named("s")}}});
  CHECK(found.variable == "p");
  CHECK(to_string(*found.availability_transform, "p") == "1/(p + s)");
  check_throws<invalid_model>([] { derive({}); }, {"no states"});
  check_throws<invalid_model>([] { derive({states(2, 1).states, {{0, 2, 1}}}); }, {"0 to 2"});
  check_throws<invalid_model>([] { derive({states(2, 1).states, {{0, 1, -1}}}); }, {"negative"});
  check_throws<invalid_argument>([] { derive(states(1025, 1)); }, {"1024", "1025"});
}

}  // namespace ergatic::testing::derivation_test
