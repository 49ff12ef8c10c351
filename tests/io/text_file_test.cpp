#include <ergatic/io/text_file.hpp>
#include <support/scratch.hpp>
#include <support/texts.hpp>

namespace text_file_test {

using namespace ergatic;
using namespace ergatic::testing;
using namespace std::string_literals;
using ergatic::detail::decode_text;
namespace fs = std::filesystem;

TEST_CASE("text reads the same however it was saved") {
  const std::string plain = "стан 1 𝜆\nend\n";
  for (const std::string& bytes : {
           plain,
           "\xef\xbb\xbf" + plain,
           "\xef\xbb\xbf\xef\xbb\xbf" + plain + '\x1a',
           replaced(plain, "\n", "\r\n"),
           replaced(plain, "\n", "\r\r\n"),
           replaced(plain, "\n", "\r"),
           utf16_bytes(u"\ufeffстан 1 𝜆\r\nend\r\n"),
           utf16_bytes(u"\ufeffстан 1 𝜆\nend\n", true),
           utf16_bytes(u"стан 1 𝜆\nend\n"),
           utf16_bytes(u"стан 1 𝜆\nend\n", true),
       }) {
    CHECK(decode_text(bytes, "f") == plain);
  }
  CHECK(decode_text("\xff\xfe\0\0\x3b\x04\0\0"s, "f") == "л");
  CHECK(decode_text("", "f").empty());
}

TEST_CASE("a code page is told by its words, or by the caller") {
  CHECK(decode_text("\xe2\xb3\xe4\xec\xee\xe2\xe0", "f") == "відмова");
  CHECK(decode_text("r\xe9par\xe9 \x80", "f") == "réparé €");
  CHECK(decode_text("\xe9\xe9", "f", text_encoding::windows_1252) == "éé");
}

TEST_CASE("what is not text is refused with its place") {
  const auto refused = [](const std::string& bytes, std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { decode_text(bytes, "f"); }, words);
  };
  refused("стан\nстан\xd1", {"f:2:5", "malformed UTF-8"});
  refused(utf16_bytes(u"\ufeffab") + 'c', {"f:1:3", "cut off", "UTF-16"});
  refused("\xff\xfe\x00\xdc"s, {"malformed UTF-16"});
  refused("a long enough line of text\nand\0 another one"s, {"f:2:4", "zero byte"});
  refused("\x1f\x8b\x08", {"compressed"});
  refused("PK\x03\x04", {"archive"});
}

TEST_CASE("a file that cannot be read is named") {
  scratch_folder folder;
  check_throws<file_error>([&] { read_text(folder.path("no.json")); }, {"no.json", "cannot read"});
  check_throws<file_error>([&] { read_text(folder.path("")); }, {"cannot read"});
  const std::string path = folder.write("five", "12345");
  CHECK(read_text(path, {.max_bytes = 5}) == "12345");
  check_throws<file_error>([&] { read_text(path, {.max_bytes = 4}); }, {"limit of 4 bytes"});
}

TEST_CASE("a write replaces the content, and keeps the link and the permissions") {
  scratch_folder folder;
  const fs::perms mine = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder.write("file", "a longer old text"), mine);
  fs::create_symlink("file", folder.path("link"));
  write_text(folder.path("link"), "new");
  CHECK(folder.read("file") == "new");
  CHECK(fs::is_symlink(folder.path("link")));
  CHECK(fs::status(folder.path("file")).permissions() == mine);
  CHECK(folder.file_count() == 2);
  check_throws<file_error>([&] { write_text(folder.path("no/file"), ""); }, {"cannot write"});
}

}  // namespace text_file_test
