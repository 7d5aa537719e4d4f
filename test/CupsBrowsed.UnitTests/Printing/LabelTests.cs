using System.Text;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class LabelTests
{
    [Test]
    public void Each_installed_catalogue_translates_what_it_knows()
    {
        var ppd = QueuePpd.Generate(new PpdRequest([Laser, Photo]) { Catalogues = Catalogues.Installed }).Text;

        PpdChecks.PassesCupstestppd(ppd);
        Assert.That(Ascii.IsValid(ppd));
        Assert.That(
            ppd,
            Does.Contain("*de.Translation PageSize/Mediengr<C3B6C39F>e: \"\"")
                .And.Contain("*de.InputSlot Tray2/Fach 2:")
                .And.Contain("*de.print-scaling fill/")
                .And.Contain("*ja.Duplex DuplexTumble/<")
        );
    }

    [Test]
    public void No_entry_of_a_long_catalogue_is_lost()
    {
        var folder = Directory.CreateTempSubdirectory("locale");
        var labels = Enumerable.Range(0, 5000).ToDictionary(n => $"media-source.tray-{n}", n => $"Fach {n}");
        File.WriteAllLines(
            Path.Combine(folder.CreateSubdirectory("de").FullName, "cups_de.po"),
            labels.Select(label => $"\nmsgid \"{label.Key}\"\nmsgstr \"{label.Value}\"")
        );

        var read = Catalogues.Read(folder.FullName);
        folder.Delete(recursive: true);

        Assert.That(labels.Keys.Select(read.Languages.Single().Texts.Find), Is.EqualTo(labels.Values));
    }

    [Test]
    public void A_printers_own_labels_stay_text_and_are_kept_only_for_what_it_lists()
    {
        var file = """
            /* Trays */
            "media-source.tray-1" = "Evil\": \"x\"\n*cupsFilter: <b>";
            "media-source.tray-2"="請求書";
            "media-source.tray-3" = "Not fitted";
            "output-bin.stacker-1" = "unfinished
            """;
        var labels = StringsFile.LabelsFor(Laser, Encoding.UTF8.GetBytes(file));
        var ppd = new TestQueue(Laser with { OwnLabels = labels }).Ppd.Text;

        Assert.That(labels.Keys, Is.EqualTo(["media-source.tray-1", "media-source.tray-2"]));
        PpdChecks.PassesCupstestppd(ppd);
        Assert.That(
            ppd,
            Does.Contain("*InputSlot Tray1/Evil x cupsFilter b: \"\"\n")
                .And.Contain("*InputSlot Tray2/Tray 2: \"\"\n")
                .And.Contain("*en.InputSlot Tray2/<E8AB8BE6B182E69BB8>: \"\"\n")
        );
    }

    [Test]
    public void A_printers_own_name_for_a_size_labels_it_with_and_without_borders()
    {
        var file = """
            "media.na_index-4x6_4x6in" = "Photo card";
            "media.na_index-4x6_4x6in.tooltip" = "Load it face down";
            "media.iso_a3_297x420mm" = "Not listed";
            """;
        var labels = StringsFile.LabelsFor(Photo, Encoding.UTF8.GetBytes(file));
        var ppd = new TestQueue(Photo with { OwnLabels = labels }).Ppd.Text;

        Assert.That(labels.Values, Is.EqualTo(["Photo card"]));
        Assert.That(
            ppd,
            Does.Contain("*PageSize 4x6/Photo card:").And.Contain("*PageSize 4x6.Borderless/Photo card (Borderless):")
        );
    }

    [Test]
    public void A_cluster_shows_no_label_that_is_true_of_only_one_member()
    {
        var named = Laser with { OwnLabels = Laser.OwnLabels.Add("media-source.tray-1", "Letterhead") };
        Assert.That(new TestQueue(named, Laser).Ppd.Text, Does.Contain("*InputSlot Tray1/Tray 1:"));
    }
}
