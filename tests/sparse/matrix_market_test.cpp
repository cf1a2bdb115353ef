#include "lib/sparse/matrix_market.hpp"

#include "tests/support/dense.hpp"
#include "tests/support/folder.hpp"

namespace expodyn::test {
namespace {

sparse::AnyMatrix parse(const std::string& text) {
  return sparse::parse_matrix_market("%%MatrixMarket matrix " + text, "m.mtx", nullptr);
}

TEST(MatrixMarket, EveryFormatFieldAndSymmetry) {
  const std::vector<std::pair<std::string, Vector>> files{
      {"coordinate real general\n2 2 3\n1 2 1.5\n2 1 -2D0\n1 2 1\n", {0, 2.5, -2, 0}},
      {"Coordinate Integer Symmetric\r\n% title\r\n\r\n2 2 2\r\n2 1 3\r\n2 2 4\r\n", {0, 3, 3, 4}},
      {"coordinate real symmetric\n2 2 1\n1 2 3\n", {0, 3, 3, 0}},
      {"coordinate real skew-symmetric\n2 2 1\n2 1 3\n", {0, -3, 3, 0}},
      {"coordinate pattern general\n2 2 1\n2 1\n", {0, 0, 1, 0}},
      {"coordinate pattern general\n2 2 1\n2 1 7\n", {0, 0, 7, 0}},
      {"coordinate pattern symmetric\n%2 2 1\n2 1\n", {0, 1, 1, 0}},
      {"coordinate integer general\n% 2 2 2\n2 2 5\n1 1 6\n", {6, 0, 0, 5}},
      {"coordinate integer general\n% 9 9 2\n2 2 1\n1 1 6\n", {6, 0, 0, 0}},
      {"array real general\n2 2\n1\n2\n3\n4\n", {1, 3, 2, 4}},
      {"array real symmetric\n2 2\n1\n2\n3\n", {1, 2, 2, 3}},
      {"array real skew-symmetric\n2 2\n5\n", {0, -5, 5, 0}}};
  for (const auto& [text, rows] : files) EXPECT_EQ(Dense<double>(std::get<Csr>(parse(text))).value, rows) << text;
  const auto hermitian = std::get<CsrMatrix<Complex>>(parse("coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3\n"));
  EXPECT_THAT(hermitian.value, testing::ElementsAre(Complex(1), Complex(2, -3), Complex(2, 3)));
}

TEST(MatrixMarket, BadFilesNameThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> files{
      {"coordinate real funny\n", "m.mtx:1: found 'funny'"},
      {"coordinate real general\n", "ends before its size line"},
      {"coordinate real general\n2 2 1\n3 1 1\n", "m.mtx:3: entry (3, 1) lies outside"},
      {"coordinate real general\n2 2 1\n0 1 1\n", "count from 1"},
      {"coordinate real general\n2 2 1\n1 1 1,5\n", "decimal point"},
      {"coordinate real general\n2 2 1\n1 1 1 2\n", "one value"},
      {"coordinate real general\n2 2 1\n1 2 nan\n", "row 1, column 2"},
      {"coordinate real general\n2 2 1\n1 2 1e999\n", "finite"},
      {"coordinate real general\n2 2 999999999999\n1 1 1\n", "announces 999999999999 entries, but the file has 1"},
      {"coordinate real general\n9000000000 9000000000 0\n", "limit"},
      {"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both (1, 2) and (2, 1)"},
      {"coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "must be zero"}};
  for (const auto& file : files) EXPECT_THAT(message_of([&] { parse(file.first); }), HasSubstr(file.second));
}

TEST(MatrixMarket, PiecesOfAnySizeGiveTheSameMatrixAndTheSameLineNumbers) {
  const Folder folder;
  const auto read = [&](const std::string& text, std::size_t piece, const sparse::EntryFilter& keep = nullptr) {
    const auto path = folder.write("m.mtx", "%%MatrixMarket matrix " + text);
    return Dense<double>(std::get<Csr>(sparse::parse_matrix_market(io::stream_text(path, piece), "m", nullptr, keep)))
        .value;
  };
  const std::string array = "array real symmetric\r\n%\r\n3 3\r\n1\r\n2\r\n3\r\n\r\n4\r\n5\r\n";
  for (std::size_t piece = 1; piece < 90; ++piece) {
    EXPECT_EQ(read(array + "6", piece), (Vector{1, 2, 3, 2, 4, 5, 3, 5, 6}));
    EXPECT_EQ(read(array + "6", piece, [](Index i, Index j) { return i == 2 || j == 2; }),
              (Vector{0, 0, 3, 0, 0, 5, 3, 5, 6}));
    EXPECT_THAT(message_of([&] { read(array + "x", piece); }), HasSubstr("m:10: found 'x'"));
    EXPECT_EQ(read("coordinate integer general\r% 2 2 4\r2 2 5\r1 1 6\r1 2 7\r2 1 8\r", piece), (Vector{6, 7, 8, 5}));
  }
}

TEST(MatrixMarket, NumbersReadBackExactlyAlsoThroughGzip) {
  const Folder folder;
  Csr a = random_band(20000, 50, 1e-7, 1);
  a.value[0] = 5e-324;
  for (const char* name : {"a.mtx", "a.mtx.gz"}) {
    sparse::write_matrix_market(folder / name, a);
    const Csr b = sparse::read_real_matrix_market(folder / name, nullptr);
    EXPECT_TRUE(b.value == a.value && b.column == a.column && b.row_start == a.row_start);
  }
  std::filesystem::resize_file(folder / "a.mtx.gz", 5000);
  EXPECT_THAT(message_of([&] { sparse::read_matrix_market(folder / "a.mtx.gz", nullptr); }), HasSubstr("cut short"));
}

}  // namespace
}  // namespace expodyn::test
