using CsCheck;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Backend;

public class BalancerTests
{
    private static readonly MemberLoad IdleA = new("a", Condition.Idle);
    private static readonly MemberLoad IdleB = new("b", Condition.Idle);

    [TestCase(null, "abc")]
    [TestCase("a", "bca")]
    [TestCase("c", "abc")]
    [TestCase("departed", "abc")]
    public void Turns_start_after_the_member_that_had_the_last_job(string? last, string expected)
    {
        ImmutableArray<Member> members = [.. "abc".Select(id => Samples.Member($"{id}"))];
        Assert.That(string.Concat(Balancer.InTurn(members, last).Select(member => member.Id)), Is.EqualTo(expected));
    }

    [Test]
    public void The_first_idle_member_gets_the_job() =>
        Assert.That(
            Choose([new("x", Condition.Busy), new("y", Condition.Troubled), IdleA, IdleB]),
            Is.EqualTo(new Choice("a", OutOfTurn: false))
        );

    [Test]
    public void A_member_that_has_yet_to_answer_is_owed_a_grace_only_if_its_turn_comes_first()
    {
        Assert.That(Choose([new("x", Condition.Unknown), IdleA]), Is.EqualTo(new Choice("a", OutOfTurn: true)));
        Assert.That(Choose([IdleA, new("x", Condition.Unknown)]), Is.EqualTo(new Choice("a", OutOfTurn: false)));
    }

    [Test]
    public void A_member_that_has_failed_the_job_goes_to_the_back() =>
        Assert.That(Choose([IdleA with { Penalty = 1 }, IdleB])?.Id, Is.EqualTo("b"));

    [Test]
    public void Among_busy_members_a_job_waits_on_the_client_or_joins_the_shortest_queue()
    {
        MemberLoad[] busy = [new("a", Condition.Busy, 3), new("b", Condition.Busy, 0), new("c", Condition.Busy, 0)];
        Assert.That(Choose(busy), Is.Null);
        Assert.That(Choose(busy, LoadBalancing.QueueOnServers)?.Id, Is.EqualTo("b"));
    }

    [Test]
    public void The_only_member_gets_the_job_unless_it_cannot_take_one() =>
        Assert.That(
            Enum.GetValues<Condition>().Where(condition => Choose([new("a", condition)]) is not null),
            Is.EqualTo([Condition.Idle, Condition.Busy, Condition.Troubled])
        );

    [Test]
    public void A_job_stays_with_the_member_that_it_is_bound_to_while_that_one_works()
    {
        Assert.That(Choose([IdleA, new("b", Condition.Busy)], boundTo: "b")?.Id, Is.EqualTo("b"));
        Assert.That(Choose([IdleA, new("b", Condition.Unavailable)], boundTo: "b")?.Id, Is.EqualTo("a"));
    }

    [Test]
    public void After_a_long_wait_only_states_that_are_known_to_stick_are_ignored()
    {
        string? Late(params MemberLoad[] members) =>
            Balancer.Choose(members, LoadBalancing.QueueOnClient, null, Balancer.Distrust)?.Id;

        Assert.That(Late(new("working", Condition.Busy, 1), new("phantom", Condition.Busy, 0)), Is.EqualTo("phantom"));
        Assert.That(
            Late(new("jammed", Condition.Troubled), new("server", Condition.Troubled, IsCupsQueue: true)),
            Is.EqualTo("server")
        );
        Assert.That(
            Late(new("working", Condition.Busy, 1), new("server", Condition.Troubled, IsCupsQueue: true)),
            Is.Null
        );
        Assert.That(Late(new("jammed", Condition.Troubled), new("off", Condition.Unavailable)), Is.Null);

        var stopped = new MemberLoad("stopped", Condition.Unavailable) { IsStoppedWithoutCause = true };
        Assert.That(Late(new("jammed", Condition.Troubled), stopped), Is.EqualTo("stopped"));
        Assert.That(Late(new("working", Condition.Busy, 1), stopped), Is.Null);
    }

    [Test]
    public void No_job_goes_to_an_unavailable_member_and_none_waits_beside_an_idle_one() =>
        Gen.Select(
                Gen.Select(Gen.Enum<Condition>(), Gen.Int[0, 3], Gen.Int[0, 2]).Array[1, 6],
                Gen.Enum<LoadBalancing>(),
                Gen.Int[0, 8],
                Gen.Int[0, 120]
            )
            .Sample(
                (states, balancing, bound, seconds) =>
                {
                    var members = states
                        .Select((state, i) => new MemberLoad($"{i}", state.Item1, state.Item2, state.Item3))
                        .ToList();
                    return Balancer.Choose(members, balancing, $"{bound}", TimeSpan.FromSeconds(seconds)) is { } choice
                        ? members.Single(one => one.Id == choice.Id).Condition
                            is not (Condition.Unavailable or Condition.Unknown)
                        : members.TrueForAll(one => !Balancer.IsFree(one.Condition, balancing));
                },
                seed: Samples.Seed,
                iter: 2000,
                threads: 1
            );

    private static Choice? Choose(
        MemberLoad[] members,
        LoadBalancing balancing = LoadBalancing.QueueOnClient,
        string? boundTo = null
    ) => Balancer.Choose(members, balancing, boundTo, TimeSpan.Zero);
}
