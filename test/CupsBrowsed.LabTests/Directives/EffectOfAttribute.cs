namespace CupsBrowsed.LabTests.Directives;

/// <summary>Names the directives whose effect a test shows.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class EffectOfAttribute(params string[] directives) : Attribute
{
    public IReadOnlyList<string> Directives { get; } = directives;
}
