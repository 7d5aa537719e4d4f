using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Reconciliation.Records;

namespace CupsBrowsed.UnitTests.Reconciliation;

public class ImportTests
{
    [Test]
    public void Of_the_originals_file_only_what_differs_from_our_own_settings_becomes_the_users()
    {
        var imported = OriginalFiles.ParseOptions(
            "Laser",
            """
            PageSize=A5
            Duplex=None
            Resolution=600dpi
            printer-info=Laser
            printer-location=Room 2
            printer-error-policy=stop-printer
            printer-op-policy=default
            printer-is-accepting-jobs=false
            printer-to-be-shared=true
            printer-geo-location=unknown
            job-k-limit=0
            requesting-user-name-allowed=lp,root
            print-quality-default=0
            copies-default=1
            lpi-default=8
            cups-browsed-default=true
            """
        );
        var generated = QueueAttributes.None.Add("*PageSize", "A4").Add("*Duplex", "None");
        Assert.That(
            new UserChanges(imported, Unsorted: true)
                .Sort(generated)
                .Options.Select(option => $"{option.Key}={option.Value}"),
            Is.EqualTo([
                "*PageSize=A5",
                "lpi-default=8",
                "printer-location=Room 2",
                "requesting-user-name-allowed=lp,root",
            ])
        );
    }

    [TestCase(true, "printer-is-shared")]
    [TestCase(false)]
    public void A_queue_that_was_not_shared_stays_so_whatever_new_queues_get(bool newQueuesShared, params string[] kept)
    {
        var generated = newQueuesShared
            ? QueueAttributes.None.Add(QueueAttributes.Shared, "true")
            : QueueAttributes.None;
        var changes = new UserChanges(
            OriginalFiles.ParseOptions("Laser", "printer-is-shared=false\n"),
            Unsorted: true
        ).Sort(generated);
        Assert.That(changes.Options.Keys, Is.EqualTo(kept));
        Assert.That(changes.AttributesOver(generated), Is.Empty);
    }

    [TestCase("Toner on order", true)]
    [TestCase("Printer disappeared or cups-browsed shutdown", false)]
    public void A_pause_is_imported_only_when_a_person_made_it(string message, bool paused) =>
        Assert.That(
            OriginalFiles
                .ParseOptions("Laser", $"printer-state-reasons=paused\nprinter-state-message={message}\n")
                .ContainsKey(QueueAttributes.State),
            Is.EqualTo(paused)
        );
}
