using CupsBrowsed.Daemon.Reconciliation.Sharing;

namespace CupsBrowsed.UnitTests.Reconciliation;

public class ReadyPaperLineTests
{
    [Test]
    public void Our_line_replaces_its_predecessor_and_changes_nothing_else()
    {
        var once = ReadyPaperLine.Put("# ReadyPaperSizes A3\r\nPort 631", ["Letter", "A4"]);
        var twice = ReadyPaperLine.Put(once + "LogLevel warn\n", ["4x6.Borderless", "A4\nListen *", "x,y"]);

        Assert.That(ReadyPaperLine.IsTheAdministrators(once), Is.False);
        Assert.That(
            twice,
            Is.EqualTo("# ReadyPaperSizes A3\r\nPort 631\nLogLevel warn\nReadyPaperSizes cups-browsed,4x6.Borderless\n")
        );
    }

    [TestCase("ReadyPaperSizes A4\n")]
    [TestCase("ReadyPaperSizes cups-browsed,A4\n\treadypapersizes A3")]
    public void Any_other_line_is_the_administrators(string text) =>
        Assert.That(ReadyPaperLine.IsTheAdministrators(text));

    [Test]
    public void The_line_never_outgrows_what_cupsd_reads_as_one() =>
        Assert.That(
            ReadyPaperLine.Put("", Enumerable.Range(0, 999).Select(number => $"{number:d32}")),
            Has.Length.LessThan(2048)
        );
}
