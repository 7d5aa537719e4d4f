using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>The members of the route as they come and go during one job, each judged against that job.</summary>
internal sealed class CandidateList(Invocation job, RouteSource source, Prober prober, TimeProvider clock) : IDisposable
{
    private readonly List<Candidate> all = [];
    private readonly Dictionary<string, Candidate> known = [];
    private readonly IReadOnlyDictionary<string, string> ppdDefaults = PpdDefaults.ReadFile(job.Environment("PPD"));
    private JobTicket? ticket;
    private (string Options, int Copies) ticketKey;

    public Route? Route => source.Route;

    public string? Problem => source.Problem;

    /// <summary>The size of the job's paper, if it has one.</summary>
    public string? PaperSize { get; private set; }

    /// <summary>Every member that the route has had since the job began.</summary>
    public IEnumerable<Candidate> All => all;

    /// <summary>Only such a job may go back to cupsd, since it starts afresh and would repeat its failed tries.</summary>
    public bool IsUntried => All.All(candidate => candidate.IsUntried);

    /// <summary>Only while there is a route.</summary>
    public JobTicket TicketFor(Invocation document)
    {
        if (ticket is null || (document.Options, document.Copies) != ticketKey)
        {
            ticketKey = (document.Options, document.Copies);
            ticket = JobTicket.Read(document.Options, document.Copies, ppdDefaults, Route!).Of(document.User);
        }

        return ticket;
    }

    public Candidate? Find(string memberId) => known.GetValueOrDefault(memberId);

    /// <summary>The candidate for that very device, whichever id it has by now.</summary>
    public Candidate? Find(Member member) => BestMatch(member, all);

    public IEnumerable<Candidate> InTurn(string? lastId) =>
        Route is null ? [] : Balancer.InTurn(Route.Members, lastId).Select(member => known[member.Id]).Distinct();

    /// <returns>Whether the route may have changed.</returns>
    public bool Refresh()
    {
        if (!source.Refresh())
        {
            return false;
        }

        foreach (var candidate in all)
        {
            candidate.IsInRoute = false;
        }

        if (Route is { } route)
        {
            ticket = null;
            PaperSize = LoadedMedia.SizeOf(TicketFor(job));
            foreach (var verdict in RouteOutlook.Judge(WithReleasedKey(route), TicketFor(job)))
            {
                Admit(verdict);
            }
        }

        return true;
    }

    /// <summary>The members that could print another job of this queue as it asks. Only while there is a route.</summary>
    public Ranking RankFor(string options)
    {
        var other = JobTicket.Read(options, 1, ppdDefaults, Route!);
        var suited = RouteOutlook
            .Judge(Route!, other)
            .Where(verdict => verdict is { CanPrint: true, IsLastResort: false });
        return new Ranking([.. suited.Select(verdict => known[verdict.Member.Id])], LoadedMedia.SizeOf(other))
        {
            IsOfAnotherJob = true,
        };
    }

    public void Dispose()
    {
        foreach (var candidate in all)
        {
            candidate.Monitor.Dispose();
        }
    }

    private static Candidate? BestMatch(Member member, IEnumerable<Candidate> among) =>
        among.Where(one => one.Member.IsSameMemberAs(member)).MinBy(one => one.Member.Id != member.Id);

    /// <summary>A job that was held for a changed key and then released may go to that key.</summary>
    private Route WithReleasedKey(Route route) =>
        job.Options.Contains(ChangedKeyMark.Name, StringComparison.Ordinal)
        && CupsOptions.Parse(job.Options).GetValueOrDefault(ChangedKeyMark.Name)
            is { } key
                and not ChangedKeyMark.Cleared
            ? route with
            {
                Members =
                [
                    .. route.Members.Select(member => member with { OtherKeys = [.. member.OtherKeys ?? [], key] }),
                ],
            }
            : route;

    private void Admit(Verdict verdict)
    {
        if (BestMatch(verdict.Member, all.Where(one => !one.IsInRoute)) is { } candidate)
        {
            candidate.Monitor.Update(verdict.Member);
            (candidate.Verdict, candidate.IsInRoute) = (verdict, true);
        }
        else
        {
            candidate = new Candidate(
                new MemberMonitor(verdict.Member, prober, clock),
                verdict,
                new Workarounds(job.User, job.Title),
                clock
            );
            all.Add(candidate);
        }

        known[verdict.Member.Id] = candidate;
    }
}
