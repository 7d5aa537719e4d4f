using CupsBrowsed.LabTests.Jobs;

namespace CupsBrowsed.LabTests.Platforms;

/// <summary>CUPS 2.4.20 gives a backend no <c>job-uuid</c>. A script takes it out where an older one is installed.</summary>
public class JobUuidTests : JobTest
{
    [Test]
    public void A_job_at_its_printer_prints_once_when_CUPS_is_upgraded_to_a_release_that_passes_no_UUID()
    {
        const string Moved = "/usr/lib/cups/implicitclass";
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = KeepPrinting;
        var id = queue.Print();
        queue.WaitForMessage("Printing on");

        Client.Run("mv", Daemons.Backend, Moved);
        Client.WriteFile(
            Daemons.Backend,
            $$"""
            #!/bin/bash
            touch "$TMPDIR/started"
            exec {{Moved}} "${@/job-uuid=/other=}"

            """
        );
        Client.Run("chmod", "755", Daemons.Backend);
        RestartCupsdWithItsChildren();

        Eventually.True(() => File.Exists(Client.PathOf("/var/spool/cups/tmp/started")));
        queue.WaitForMessage("Printing on");
        printer.Finish(printer.Jobs[0]);
        Client.Cups.WaitForJob(id);
        Assert.That(printer.Uploads, Is.EqualTo(1));
    }
}
