// A program of every kind of node, which is at its best under the sanitizers.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "harness.hpp"
#include "support/random.hpp"
#include "traced/order.hpp"
#include "traced/program.hpp"
#include "traced/repetition.hpp"
#include "traced/stretches.hpp"

TEST(a_traced_program_gives_what_a_loop_gives) {
  using namespace fastswarm::detail;
  constexpr std::size_t d = 3, rows = 130, count = 43;
  std::vector<double> matrix(rows * d), points(count * d), found(count * 2);
  for (std::size_t k = 0; k < matrix.size(); ++k) matrix[k] = std::sin(static_cast<double>(k));
  for (std::size_t k = 0; k < points.size(); ++k) points[k] = std::cos(static_cast<double>(k));

  Graph graph(d);
  std::vector<Id> entries(matrix.size());
  std::iota(entries.rbegin(), entries.rend(), graph.add_constants(matrix) - Id{rows * d - 1});
  const std::vector<Id> x = {0, 1, 2}, z = graph.product(transposed(entries, d), x, d);
  std::vector<Id> data(rows), mixed = z;
  std::iota(data.rbegin(), data.rend(), graph.add_constants(matrix) - Id{rows - 1});
  mixed[7] = x[1];
  const std::vector<Id> raised =
      graph.map(operation_codes().at("exp"), std::vector<Ids>{mixed}, rows);
  const std::vector<Id> terms = graph.map(op_multiply, std::vector<Ids>{raised, data}, rows);
  const Id total = graph.fold(op_add, terms, rows)[0], last = graph.scan(op_add, z, rows).back();
  const std::vector<Id> outputs = {graph.apply(op_subtract, total, x[0], x[0]), last};
  Program(graph, outputs).evaluate({points.data(), count, d, d}, found.data());

  for (std::size_t i = 0; i < count; ++i) {
    const double* const point = &points[i * d];
    double sum = -point[0], running = 0;
    for (std::size_t r = 0; r < rows; ++r) {
      const double product = std::inner_product(point, point + d, &matrix[r * d], 0.0);
      sum += std::exp(r == 7 ? point[1] : product) * matrix[r];
      running += product;
    }
    CHECK(std::abs(found[2 * i] - sum) < 1e-11 && std::abs(found[2 * i + 1] - running) < 1e-11);
  }
}

// Random arithmetic on numbers and on arrays of each length, with a function now and then.
TEST(generated_code_and_threads_give_the_interpreters_bits) {
  using namespace fastswarm::detail;
  constexpr std::size_t d = 3, count = 43;
  Stream stream = make_stream(1, 0);
  std::vector<double> points(count * d);
  for (double& x : points) x = draw_unit(stream) - 0.5;
  for (const std::size_t length : {1, 13, 57, 2'001, 20'001}) {
    Graph graph(d);
    std::vector<double> data(length);
    for (double& value : data) value = draw_unit(stream) - 0.5;
    std::vector<std::vector<Id>> made = {{0}, {1}, {2}, std::vector<Id>(length)};
    std::iota(made[3].rbegin(), made[3].rend(), graph.add_constants(data) - Id(length - 1));
    std::vector<Id> outputs;
    for (int k = 0; k < 150; ++k) {
      const std::uint8_t op =
          k % 29 == 28
              ? operation_codes().at("tanh")
              : static_cast<std::uint8_t>(draw_index(stream, k % 4 == 0 ? op_fused : op_rint));
      const std::vector<Id> last = made.back();
      const std::vector<Id> size = graph.map(op_absolute, std::vector<Ids>{last}, length);
      std::vector<Ids> operands = {op == op_sqrt ? size : last};
      if (op <= op_divide || (op >= op_minimum && op <= op_where))
        operands.emplace_back(made[draw_index(stream, k % 3 != 0 ? 4 : made.size() - 1)]);
      if (op == op_where) operands.emplace_back(made[3]);
      if (op <= op_divide && k % 2 == 0) std::swap(operands[0], operands[1]);
      std::vector<Id> result = graph.map(op, operands, length);
      if (k % 10 == 5) outputs.push_back(graph.fold(op_add, result, length)[0]);
      made.push_back(std::move(result));
    }
    const Program plain(graph, outputs, false), generated(graph, outputs);
    CHECK((plain.across() == Across::data) == (length > 2'000));

    std::vector<double> expected(count * outputs.size()), found(expected.size());
    plain.evaluate({points.data(), count, d, d}, expected.data());
    generated.evaluate({points.data(), count, d, d}, found.data(), 3);
    std::size_t finite = 0;
    for (std::size_t i = 0; i < found.size(); ++i) {
      CHECK(found[i] == expected[i] || (std::isnan(found[i]) && std::isnan(expected[i])));
      finite += std::isfinite(found[i]) ? 1 : 0;
    }
    CHECK(2 * finite > found.size());
  }
}

// Each point halves an array until its middle element is small, in both kinds of lanes.
TEST(a_loop_with_a_sort_and_a_look_up_in_it) {
  using namespace fastswarm::detail;
  constexpr std::size_t d = 15, count = 43;
  Stream stream = make_stream(1, 0);
  std::vector<double> points(count * d), found(count * d);
  for (double& x : points) x = std::exp(9 * draw_unit(stream));

  Graph graph(d);
  const auto number = [&](double value) { return graph.add_constants({&value, 1}); };
  std::vector<Id> x(d);
  std::iota(x.begin(), x.end(), 0);
  const std::vector<Id> state = graph.unknowns(d), half = {number(0.5)}, place = {number(7)};
  const Id middle = looked_up(graph, sorted(graph, state, d), place)[0];
  const std::vector<Id> next = graph.map(op_multiply, std::vector<Ids>{state, half}, d);
  const Id goes_on = graph.apply(op_less, number(1), middle, middle);
  const std::vector<Id> last = repeated(graph, {state, next, goes_on}, x, 100);

  std::vector<double> expected = points;
  for (auto row = expected.begin(); row != expected.end(); row += d) {
    while (std::count_if(row, row + d, [](double v) { return v > 1; }) > 7)
      std::for_each(row, row + d, [](double& v) { v /= 2; });
  }
  for (const Across lanes : {Across::points, Across::data}) {
    Program(graph, last, true, lanes).evaluate({points.data(), count, d, d}, found.data());
    CHECK(found == expected);
  }
}
