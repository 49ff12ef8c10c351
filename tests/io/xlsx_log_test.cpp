#ifdef ERGATIC_WITH_XLSX

#include <ergatic/io/xlsx_log.hpp>
#include <map>
#include <string>
#include <support/scratch.hpp>
#include <support/texts.hpp>
#include <vector>

namespace ergatic::testing::xlsx_log_test {

using enum operating_state;
using periods = std::vector<operating_period<double>>;
using part_texts = std::map<std::string, std::string>;

std::string zipped(const part_texts& parts) {
  scratch_folder folder;
  zip_t* const archive = zip_open(folder.path("book").c_str(), ZIP_CREATE, nullptr);
  REQUIRE(archive != nullptr);
  for (const auto& part : parts) {
    zip_file_add(archive, part.first.c_str(),
                 zip_source_buffer(archive, part.second.data(), part.second.size(), 0), 0);
  }
  REQUIRE(zip_close(archive) == 0);
  return folder.read("book");
}

/// A sheet of remarks, and then one with these rows. The styles 1 to 4 are a date and time, a
/// date, elapsed time, and a number with a word.
part_texts workbook(const std::string& rows, const std::string& after_rows = "") {
  return {{"_rels/.rels", R"(<Relationships>
             <Relationship Id="a" Type="x/officeDocument" Target="xl/workbook.xml"/>
             </Relationships>)"},
          {"xl/_rels/workbook.xml.rels", R"(<Relationships>
             <Relationship Id="a" Type="x/worksheet" Target="worksheets/about.xml"/>
             <Relationship Id="b" Type="x/worksheet" Target="/xl/worksheets/log.xml"/>
             <Relationship Id="c" Type="x/styles" Target="styles.xml"/>
             <Relationship Id="d" Type="x/sharedStrings" Target="texts.xml"/></Relationships>)"},
          {"xl/workbook.xml", R"(<x:workbook><x:workbookPr date1904="0"/><x:sheets>
             <x:sheet name="About" r:id="a"/><x:sheet name="Stops" r:id="b"/>
             </x:sheets></x:workbook>)"},
          {"xl/styles.xml", R"(<styleSheet><numFmts>
             <numFmt numFmtId="164" formatCode="[$-422]dd\.mm\.yyyy"/>
             <numFmt numFmtId="165" formatCode="[h]:mm"/>
             <numFmt numFmtId="166" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>
             <cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/>
             <xf numFmtId="166"/></cellXfs></styleSheet>)"},
          {"xl/texts.xml", R"(<sst><si><t>Machine</t></si>
             <si><r><t>press, </t></r><r><t>"A"</t></r><rPh><t>sound</t></rPh></si></sst>)"},
          {"xl/worksheets/about.xml", "<worksheet><sheetData/></worksheet>"},
          {"xl/worksheets/log.xml",
           "<worksheet><sheetData>" + rows + "</sheetData>" + after_rows + "</worksheet>"}};
}

std::string words(std::initializer_list<std::string> texts) {
  std::string cells;
  for (const std::string& text : texts)
    cells += "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
  return cells;
}

std::string number(const std::string& value, int style = 0) {
  return detail::message("<c s='", style, "'><v>", value, "</v></c>");
}

std::string row(const std::string& cells) { return "<row>" + cells + "</row>"; }

// Day 46094 is 13 March 2026.
const log_options two_days{.until = "2026-03-15", .from = "2026-03-13"};
const std::string stamps = row(words({"Start", "End"})) +
                           row(number("46094.916666666664", 1) + number("46095.083333333336", 1));

TEST_CASE("a workbook's serial dates are read by their formats, or by their columns") {
  for (const std::string& rows : {
           stamps,
           replaced(stamps, "s='1'", ""),
           row(words({"Date", "From", "To"})) +
               row(number("46094", 2) + number("0.91666666666666663", 3) +
                   number("8.3333333333333329E-2", 3)),
           row(words({"Start", "Downtime"})) +
               row(words({"13.03.2026 22:00"}) + number("0.16666666666666666", 3)),
           row(words({"Start", "Hours"})) + row(words({"13.03.2026 22:00"}) + number("4", 4)),
       }) {
    INFO(rows);
    CHECK(parse_xlsx_log(zipped(workbook(rows)), two_days).periods ==
          periods{{up, 22}, {repair, 4}, {up, 22}});
  }
  part_texts from_1904 = workbook(replaced(replaced(stamps, "46094", "44632"), "46095", "44633"));
  from_1904["xl/workbook.xml"] = replaced(from_1904["xl/workbook.xml"], "\"0\"", "\"true\"");
  CHECK(parse_xlsx_log(zipped(from_1904), two_days).periods.at(0).duration == 22);
}

TEST_CASE("a workbook's texts, gaps and merged cells are read as they show") {
  const std::string rows =
      "<row r='3'><c r='B3' t='s'><v>0</v></c>" + words({"state", "duration"}) + "</row>" +
      "<row r='4'><c r='B4' t='s'><v>1</v></c>" + words({"up"}) + number("1.234") + "</row>" +
      "<row r='5'><c r='B5'/>" + words({"repair", "4,5"}) + "</row>";
  const std::string merges = "<mergeCells><mergeCell ref='B4:B5'/></mergeCells>";
  scratch_folder folder;
  const operating_log log = read_xlsx_log(folder.write("a.xlsx", zipped(workbook(rows, merges))));
  CHECK(log.periods == periods{{up, 1.234, "press, \"A\""}, {repair, 4.5, "press, \"A\""}});
  check_holds(log.notes.at(0), {"a.xlsx[Stops]", "'About' and 'Stops'", "--sheet"});
  check_throws<file_error>([&] { parse_xlsx_log(zipped(workbook(replaced(rows, "4,5", "x")))); },
                           {"log[Stops]:5: duration"});
}

TEST_CASE("a faulty workbook is refused with the cause") {
  const auto refused = [](const std::string& bytes, std::string_view cause,
                          std::string_view sheet = {}) {
    check_throws<file_error>([&] { parse_xlsx_log(bytes, {}, sheet); }, {cause});
  };
  const std::string whole = zipped(workbook(stamps));
  refused(whole, "no header", "about");
  refused(whole, "no sheet 'March'", "March");
  refused("", "no whole .xlsx");
  refused(whole.substr(0, whole.size() / 2), "damaged or cut off");
  refused("\xd0\xcf\x11\xe0", "old .xls");
  refused(zipped({{"a.txt", "a"}}), "no whole .xlsx");
  refused(zipped(workbook("<row>")), "log.xml is damaged");
  refused(zipped(workbook(row("<c t='s'><v>2</v></c>"))), "missing text");
  refused(zipped(workbook(row("<c r='ZZZZ1'><v>2</v></c>"))), "outside its sheet");
  refused(zipped(workbook(stamps + row(number("46096", 1) + "<c><f>A3+1</f></c>"))), "formula");
}

}  // namespace ergatic::testing::xlsx_log_test

#endif
