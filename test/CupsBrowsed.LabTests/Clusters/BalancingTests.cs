using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Clusters;

public class BalancingTests : LabTest
{
    private LabHost client = null!;

    [SetUp]
    public void StartClient() => client = Lab.StartClient(avahi: false);

    [Test]
    public void Members_print_at_the_same_time_and_the_next_job_goes_to_the_one_that_comes_free()
    {
        var printers = Endless("A", "B", "C");
        var queue = new RoutedQueue(client, "pool", printers);

        var ids = Enumerable.Range(1, 5).Select(number => queue.Print("-t", $"{number}")).ToArray();
        Eventually.True(() => printers.All(printer => printer.Jobs.Count == 1));
        Assert.That(
            ids.Select(client.Cups.JobState),
            Is.EqualTo([
                IppJobState.Held,
                IppJobState.Held,
                IppJobState.Processing,
                IppJobState.Pending,
                IppJobState.Pending,
            ])
        );

        var (first, second) = (Holder(printers, "1"), Holder(printers, "2"));
        second.EndJob(second.Jobs[0], IppJobState.Aborted);
        Assert.That(second.WaitForJob(2).Name, Is.EqualTo("4"), "the next job goes to the member that came free");
        first.EndJob(first.Jobs[0]);
        Assert.That(first.WaitForJob(2).Name, Is.EqualTo("5"));

        client.Cups.WaitForJob(ids[0]);
        Assert.That(
            client.Cups.WaitForJob(ids[1], IppJobState.Aborted).EndMessage(),
            Does.Contain($"aborted by {second.Name}")
        );
    }

    [Test]
    public void A_job_is_followed_to_its_end_when_no_free_member_could_take_the_next()
    {
        var (laser, wide) = (
            Lab.AddPrinter("Laser", PrinterModel.Laser, Schemes.None),
            Lab.AddPrinter("Wide", PrinterModel.Wide, Schemes.None)
        );
        laser.PrintDuration = Timeout.InfiniteTimeSpan;
        var queue = new RoutedQueue(client, "pool", laser, wide);

        var (first, second) = (queue.Print("sides=two-sided-long-edge"), queue.Print("Duplex=DuplexTumble"));
        var job = laser.WaitForJob();
        Eventually.Stays(() => client.Cups.JobState(second) == IppJobState.Pending, TimeSpan.FromSeconds(1.5));
        laser.EndJob(job, IppJobState.Canceled);
        client.Cups.WaitForJob(first, IppJobState.Canceled);

        laser.WaitForJob(2);
        queue.PrintToEnd("media=iso_a2_420x594mm");
        Assert.That((laser.Jobs[1].State, wide.Jobs.Count), Is.EqualTo((IppJobState.Processing, 1)));
    }

    [Test]
    public void Turns_continue_across_jobs_and_the_documents_of_one_job_stay_together()
    {
        var printers = Endless("A", "B", "C");
        Array.ForEach(printers, printer => printer.PrintDuration = TimeSpan.Zero);
        var queue = new RoutedQueue(client, "pool", printers);

        for (var number = 1; number <= 4; number++)
        {
            queue.PrintToEnd("-t", $"{number}");
        }

        Assert.That(
            printers.Select(printer => string.Concat(printer.Jobs.Select(job => job.Name))),
            Is.EqualTo(["14", "2", "3"])
        );

        client.WriteFile("/tmp/one.pdf", TestDocument.Pdf(label: "One"));
        client.WriteFile("/tmp/two.pdf", TestDocument.Pdf(label: "Two"));
        queue.PrintToEnd("/tmp/one.pdf", "/tmp/two.pdf");
        Assert.That(
            printers[1].Jobs.Skip(1).Select(job => job.Document.PageTexts.Single()),
            Is.EqualTo(["One 1", "Two 1"])
        );
    }

    [Test]
    public void Queueing_on_servers_gives_each_job_to_the_member_with_the_fewest()
    {
        var printers = Endless("A", "B");
        var direct = new RoutedQueue(client, "direct", printers[0]);
        var queue = new RoutedQueue(client, "pool", printers);
        queue.Route = queue.Route with { LoadBalancing = LoadBalancing.QueueOnServers };
        _ = new RoutedQueue(client, "direct2", printers[0]).Print();
        direct.Print();
        printers[0].WaitForJob(2);

        Array.ForEach([1, 2, 3, 4], number => queue.Print("-t", $"{number}"));

        Eventually.True(() => printers.Sum(printer => printer.Jobs.Count) == 6);
        Assert.That(printers[1].Jobs.Take(2).Select(job => job.Name), Is.EqualTo(["1", "2"]));
        Assert.That(printers.Select(printer => printer.Jobs.Count), Is.EqualTo([3, 3]));
    }

    private static EmulatedPrinter Holder(EmulatedPrinter[] printers, string title) =>
        printers.Single(printer => printer.Jobs.Any(job => job.Name == title));

    private EmulatedPrinter[] Endless(params string[] names) => Array.ConvertAll(names, name =>
        {
            var printer = Lab.AddPrinter(name, announce: Schemes.None);
            printer.PrintDuration = Timeout.InfiniteTimeSpan;
            return printer;
        });
}
