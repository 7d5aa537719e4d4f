namespace CupsBrowsed.Printing;

/// <summary>Whether one member can print one job.</summary>
/// <param name="Member">The member.</param>
/// <param name="Conflicts">The job's options that it lacks, as safe text.</param>
/// <param name="IsLastResort">
/// It does not list the job's paper size while another member does, so it should print only if that one cannot be
/// reached.
/// </param>
public sealed record Verdict(Member Member, ImmutableArray<string> Conflicts, bool IsLastResort)
{
    public bool CanPrint => Conflicts.IsEmpty;

    /// <summary>Empty when it can print.</summary>
    public string Reason => CanPrint ? "" : "cannot do " + string.Join(", ", Conflicts);
}

/// <summary>Finds the members that can print a job.</summary>
public static class Matching
{
    /// <summary>One verdict for each member, in their order.</summary>
    /// <param name="ticket">The job.</param>
    /// <param name="members">All members of the queue, reachable or not.</param>
    /// <param name="isCluster">A lone printer prints what it can of any job, as it would on a queue made by hand.</param>
    public static ImmutableArray<Verdict> Judge(JobTicket ticket, IReadOnlyList<Member> members, bool isCluster)
    {
        // Even a lone printer must not leave in its tray what was to wait for a PIN.
        var demands = ticket.Foremost.Where(demand => isCluster || demand.Option == OptionNames.Password).ToList();
        var fits = members.Select(member => Fit.Of(member, demands)).ToList();
        var capable = fits.FindAll(fit => fit.Lacks(Origin.Job).IsEmpty);
        var fewestWaived = capable.Count == 0 ? 0 : capable.Min(fit => fit.Lacks(Origin.Queue).Length);
        ImmutableArray<string> Conflicts(Fit fit) =>
            fit.Lacks(Origin.Job) is { IsEmpty: false } lacking ? lacking
            : fit.Lacks(Origin.Queue).Length > fewestWaived ? fit.Lacks(Origin.Queue)
            : [];

        var someoneListsSize = fits.Exists(fit => Conflicts(fit).IsEmpty && fit.ListsSize);
        return [.. fits.Select(fit => new Verdict(fit.Member, Conflicts(fit), someoneListsSize && !fit.ListsSize))];
    }

    /// <summary>Why nobody can print a job, as one safe line.</summary>
    public static string Refusal(IEnumerable<Verdict> verdicts)
    {
        var all = verdicts.ToList();
        var options = all.SelectMany(verdict => verdict.Conflicts).Distinct().ToList();
        var reasons = string.Join("; ", all.Select(verdict => $"{verdict.Member.Name} {verdict.Reason}"));
        return SafeText.Line(
            options.Count > 1
                ? $"No printer of this queue can do {string.Join(" together with ", options)}: {reasons}"
                : $"No printer of this queue can do {options.FirstOrDefault() ?? "this job"}"
        );
    }

    private sealed record Fit(Member Member, List<Demand> Unmet, bool ListsSize)
    {
        /// <summary>Nothing is known of a raw queue, and its server is left to judge.</summary>
        public static Fit Of(Member member, List<Demand> demands)
        {
            if (member.Capabilities is not { } printer || demands.Count == 0)
            {
                return new Fit(member, [], ListsSize: true);
            }

            var menu = new Menu(printer);
            var sheet = SizeNames.SheetOf(demands.Find(demand => demand.Option == OptionNames.PageSize)?.Choice ?? "");
            return new Fit(
                member,
                demands.FindAll(demand => !menu.Allows(demand.Option, demand.Choice)),
                sheet is null || printer.Media.Listed(sheet) is not null
            );
        }

        public ImmutableArray<string> Lacks(Origin origin) =>
            [.. Unmet.Where(demand => demand.Origin == origin).Select(demand => demand.Words)];
    }
}
