using System.CommandLine;
using CupsBrowsed.Bench;

(string Name, string Work, Action<Session> Measure)[] rows =
[
    ("first", "announcement to usable queue", Discovery.FirstQueue),
    ("hundred", "100 printers at once", Discovery.Hundred),
    ("idle", "idle with 100 printers", Upkeep.Idle),
    ("restart", "restart after SIGKILL with 100 queues", Upkeep.Restart),
    ("corpus", "100 real printers' replies at once", Discovery.Corpus),
    ("thousand", "1,000 printers at once, and how our CPU time grows", Discovery.Thousand),
    ("poll", "BrowsePoll of 500 queues", Polling.Measure),
    ("lp", "lp to the document at the printer", Jobs.Latency),
    ("pages", "30 colour pages at 600 dpi to raster printers", Rendering.ThirtyPages),
    ("cores", "the same by the number of cores", Rendering.Cores),
    ("long", "300 pages: time, memory and temporary files", Rendering.ThreeHundredPages),
    ("cancel", "cancel to the end of the last renderer", Rendering.Cancel),
    ("cluster", "nine 2 s jobs on three printers", Jobs.Cluster),
    ("faults", "failover, a printer's return, and a good printer among bad ones", Faults.Measure),
    ("memory", "peak and resting memory with 10 printers (thousand has it with 1,000)", Upkeep.Memory),
    ("soak", "ten minutes of printers coming and going", Upkeep.Soak),
];

var chosen = new Argument<string[]>("rows")
{
    Description = string.Join('\n', rows.Select(row => $"{row.Name}: {row.Work}")),
    HelpName = "row",
};
chosen.AcceptOnlyFromAmong([.. rows.Select(row => row.Name)]);
var small = new Option<bool>("--small") { Description = "Small sizes and short times, to check that the rows run." };
var alone = new Option<bool>("--alone") { Description = "Leave out the original, which takes most of the time." };
var runs = new Option<int?>("--runs") { Description = "Repeat each measurement this often." };
var hot = new Option<string?>("--hot-methods")
{
    Description = "Measure nothing, and list the daemon's hot methods there.",
};
var command = new RootCommand(
    "Measures the installed programs beside Debian's cups-browsed and the limit. Without rows, it runs them all."
)
{
    chosen,
    small,
    alone,
    runs,
    hot,
};
command.SetAction(arguments =>
{
    if (arguments.GetValue(hot) is { } list)
    {
        HotMethods.Write(list);
        return 0;
    }

    using var session = new Session(arguments.GetValue(small), !arguments.GetValue(alone), arguments.GetValue(runs));
    Table.Begin();
    var failures = 0;
    foreach (
        var row in rows.Where(row =>
            arguments.GetValue(chosen) is not { Length: > 0 } names || names.Contains(row.Name)
        )
    )
    {
        try
        {
            row.Measure(session);
        }
        catch (LabException error)
        {
            Console.Error.WriteLine($"The row {row.Name} failed. {error.Message}");
            failures++;
        }
    }

    return failures;
});
return command.Parse(args).Invoke();
