using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>The members of the route as they come and go during one job, each judged against that job.</summary>
internal sealed class Roster(
    Invocation job,
    RouteSource source,
    Prober prober,
    StatusChannel status,
    TimeProvider clock
) : IDisposable
{
    private readonly Dictionary<string, Candidate> known = [];
    private readonly IReadOnlyDictionary<string, string> ppdDefaults = PpdDefaults.ReadFile(job.Environment("PPD"));

    public Route? Route => source.Route;

    public string? Problem => source.Problem;

    /// <summary>Null until there has been a route.</summary>
    public JobTicket? Ticket { get; private set; }

    /// <summary>Every member that the route has had since the job began.</summary>
    public IEnumerable<Candidate> All => known.Values;

    /// <summary>Only such a job may go back to cupsd, since it starts afresh and would repeat the tries that have failed.</summary>
    public bool IsUntried =>
        All.All(candidate =>
            candidate is { Setbacks: 0, Refusal: null, RefusedFormats: 0, RefusedAttributes.Count: 0 }
        );

    public IEnumerable<Candidate> InTurn(string? lastId) =>
        Route is null ? [] : Balancer.InTurn(Route.Members, lastId).Select(member => known[member.Id]).Distinct();

    /// <returns>Whether the route may have changed.</returns>
    public bool Refresh()
    {
        if (!source.Refresh())
        {
            return false;
        }

        foreach (var candidate in known.Values)
        {
            candidate.IsInRoute = false;
        }

        if (Route is { } route)
        {
            Ticket = JobTicket.Read(job.Options, job.Copies, ppdDefaults, route);
            foreach (var verdict in RouteOutlook.Judge(route, Ticket))
            {
                Admit(verdict);
            }
        }

        return true;
    }

    /// <summary>The members that would be the first choice for another job of this queue.</summary>
    public IEnumerable<Candidate> SuitedTo(string options) =>
        Route is null
            ? []
            : RouteOutlook
                .Judge(Route, JobTicket.Read(options, 1, ppdDefaults, Route))
                .Where(verdict => verdict is { CanPrint: true, IsLastResort: false })
                .Select(verdict => known[verdict.Member.Id]);

    public void Dispose()
    {
        foreach (var candidate in known.Values)
        {
            candidate.Watch.Dispose();
        }
    }

    private void Admit(Verdict verdict)
    {
        if (known.TryGetValue(verdict.Member.Id, out var candidate))
        {
            candidate.Watch.Update(verdict.Member);
            (candidate.Verdict, candidate.IsInRoute) = (verdict, true);
        }
        else
        {
            known[verdict.Member.Id] = new Candidate(
                new MemberWatch(verdict.Member, prober, clock),
                verdict,
                new IppDelivery(status, clock),
                clock
            );
        }
    }
}
