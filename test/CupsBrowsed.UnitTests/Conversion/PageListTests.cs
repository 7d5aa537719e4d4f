using System.Text;
using CupsBrowsed.Backend.Conversion.Pdf;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Conversion;

public sealed class PageListTests : ConversionTest
{
    private string PdfPath => Path.Combine(Folder, "document.pdf");

    [TestCase("--object-streams=disable")]
    [TestCase("--object-streams=generate")]
    public void An_appended_list_leaves_the_chosen_pages_in_a_sound_file(string build)
    {
        Write(build, pages: 2000);
        var pages = PageList.Read(PdfPath)!;
        File.AppendAllBytes(PdfPath, pages.UpdateFor([1, 2, 1999]));
        new Command("qpdf", "--check", PdfPath).Run();
        Assert.That(pages.Count, Is.EqualTo(2000));
        Assert.That(
            PrintedDocument.Inspect(File.ReadAllBytes(PdfPath)).PageTexts,
            Is.EqualTo(["Page 2", "Page 3", "Page 2000"])
        );
    }

    [TestCase("--linearize")]
    [TestCase("--encrypt user owner 256 --")]
    public void A_file_that_no_filter_would_write_is_left_whole(string build)
    {
        Write(build, pages: 4);
        Assert.That(PageList.Read(PdfPath), Is.Null);
    }

    [TestCase("--object-streams=disable")]
    [TestCase("--object-streams=generate --compress-streams=n")]
    [TestCase("--object-streams=generate")]
    public void A_damaged_file_is_read_or_left_whole_and_never_crashes_the_reader(string build)
    {
        Write(build, pages: 3);
        var sound = File.ReadAllBytes(PdfPath);
        var marks = Encoding.ASCII.GetBytes("0123456789<>[]()/%\\ R\n");
        var random = new Random(1);
        var leftWhole = 0;
        for (var round = 0; round < 1500; round++)
        {
            var damaged = sound.ToArray();
            for (var left = random.Next(1, 6); left > 0; left--)
            {
                damaged[random.Next(damaged.Length)] = marks[random.Next(marks.Length)];
            }

            File.WriteAllBytes(PdfPath + round, damaged);
            leftWhole += PageList.Read(PdfPath + round)?.UpdateFor([]) is null ? 1 : 0;
        }

        Assert.That(leftWhole, Is.InRange(100, 1400));
    }

    private void Write(string build, int pages)
    {
        File.WriteAllBytes(PdfPath + ".in", TestDocument.Pdf(pages));
        new Command(["qpdf", .. build.Split(' '), PdfPath + ".in", PdfPath]).Run();
    }
}
